// Joins the parts: each new state redraws the verdict at once, and the plots as they load.
import { byId, tell } from "./dom.js";
import { showField } from "./field.js";
import { showFindings } from "./findings.js";
import { showRecords } from "./gather.js";
import { showInstruments, startInstruments } from "./instruments.js";
import { startPairing } from "./pairing.js";
import { showResistivity } from "./resistivity.js";
import { follow } from "./stream.js";

let plotted;

startPairing();
startInstruments();
byId("told-close").onclick = () => tell("");
follow({
  onState(state) {
    showFindings(state);
    showInstruments(state);
    if (state.seq === plotted) return;
    plotted = state.seq;
    showRecords(state.records);
    if (state.shot_count) showField();
    if (state.reading_count) showResistivity();
  },
  onConnected(connected) {
    document.body.classList.toggle("stale", !connected);
    byId("stale").hidden = connected;
    if (!connected) plotted = undefined;
  },
});
