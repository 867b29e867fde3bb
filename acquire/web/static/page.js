// Joins the parts. A new state redraws the first screen at once, and other views as they load.
import { soundAlarm } from "./alarm.js";
import { remember } from "./corrections.js";
import { byId } from "./dom.js";
import { refreshEvidence } from "./evidence.js";
import { showInstruments, startInstruments } from "./instruments.js";
import { mounted, needsReloading } from "./lazy.js";
import { showNow } from "./now.js";
import { startPairing } from "./pairing.js";
import { followReach } from "./reach.js";
import { follow } from "./stream.js";
import { refreshTab, startTabs } from "./tabs.js";
import { startTheme } from "./theme.js";

const showReplay = mounted("replay", "bar", byId("replay"));
let state, viewed;

function refreshViews() {
  if (!state) return;
  refreshTab(state);
  followReach(state);
  refreshEvidence(state);
}

function onState(next) {
  state = next;
  remember(state);
  document.body.classList.toggle("replaying", Boolean(state.replay));
  byId("replay").hidden = !state.replay;
  if (state.replay) showReplay(state);
  showNow(state);
  showInstruments(state);
  soundAlarm(state);
  const news = JSON.stringify([state.seq, state.findings, state.verdict]);
  if (news !== viewed) refreshViews();
  viewed = news;
}

function onConnected(connected) {
  if (connected && !byId("stale").hidden && needsReloading()) location.reload();
  document.body.classList.toggle("stale", !connected);
  byId("stale").hidden = connected;
  if (!connected) viewed = undefined;
}

startTheme(refreshViews);
startTabs(refreshViews);
startPairing();
startInstruments();
follow({ onState, onConnected });
