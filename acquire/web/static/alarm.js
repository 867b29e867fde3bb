// A sound and a buzz for each new redo, on a tablet that has asked for them.
import { byId } from "./dom.js";

let heard, audio;
const isWanted = () => localStorage.alarm === "true";

function ring() {
  navigator.vibrate?.([300, 150, 300]);
  if (!audio) return;
  for (const [delay, frequency] of [[0, 880], [0.3, 660]]) {
    const tone = new OscillatorNode(audio, { type: "square", frequency });
    tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
    tone.start(audio.currentTime + delay);
    tone.stop(audio.currentTime + delay + 0.25);
  }
}

export function soundAlarm({ findings }) {
  const faults = findings.filter(({ severity }) => severity === "redo").map(({ id }) => id);
  if (isWanted() && heard && faults.some((id) => !heard.has(id))) ring();
  heard = new Set(faults);
}

byId("alarm").ariaPressed = String(isWanted());
byId("alarm").onclick = () => {
  byId("alarm").ariaPressed = localStorage.alarm = String(!isWanted());
  wake();
  if (isWanted()) ring();
};

// A browser makes no sound until the page has been touched.
function wake() {
  if (isWanted()) (audio ??= new AudioContext()).resume();
}
addEventListener("click", wake);
