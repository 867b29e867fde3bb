// Joins the parts. A new state redraws the first screen at once, and other views as they load.
import { soundAlarm } from "./alarm.js";
import { remember } from "./corrections.js";
import { byId } from "./dom.js";
import { refreshEvidence } from "./evidence.js";
import { showInstruments, startInstruments } from "./instruments.js";
import { mounted, reloadForFailedViews } from "./lazy.js";
import { reloadForLine, showLine, startLines } from "./lines.js";
import { showLatest, showNow } from "./now.js";
import { pairToLook, startPairing } from "./pairing.js";
import { follow } from "./stream.js";
import { refreshTab, showTabs, startTabs } from "./tabs.js";
import { startTheme } from "./theme.js";

const showReplay = mounted("replay", "bar", byId("replay"));
let state, viewed;

function refreshViews() {
  if (!state) return;
  refreshTab(state);
  showLatest(state);
  refreshEvidence(state);
}

function onState(next) {
  const subject = ({ job, replay }) => job?.line ?? replay?.recording;
  if (state && subject(state) !== subject(next)) return void reloadForLine();
  state = next;
  showLine(state);
  showTabs(state);
  remember(state);
  document.body.classList.toggle("replaying", Boolean(state.replay) || state.job?.line !== state.job?.current);
  byId("replay").hidden = !state.replay;
  if (state.replay) showReplay(state);
  showNow(state);
  showInstruments(state);
  soundAlarm(state);
  const news = JSON.stringify([state.seq, state.findings, state.verdict, state.job, state.awaiting_field]);
  if (news !== viewed) refreshViews();
  viewed = news;
}

function onConnected(connected) {
  if (connected) reloadForFailedViews();
  document.body.classList.toggle("stale", !connected);
  byId("stale").hidden = connected;
  if (!connected) viewed = undefined;
}

startTheme(refreshViews);
startTabs(refreshViews);
startPairing();
startInstruments();
startLines();
follow({ onState, onConnected, onRefused: pairToLook });
