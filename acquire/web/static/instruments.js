// The meter, the seismograph and the GNSS receiver: what each is doing, and its buttons.
import { ask, button, byId, counted, redraw, write } from "./dom.js";
import { change } from "./pairing.js";

const CURRENT = {
  live: "⚡ Current on: keep off the stakes",
  unknown: "⚡ Current may be on",
};
const SETTLE_MS = 1500;
const LABELS = {
  start: "Start",
  resume: "Go on",
  agree: "I accept this: start",
  placed: "Stakes are in: measure",
  mended: "Fixed: test again",
  skip: "Leave it out",
  accept: "Measure as it is",
  pass: "Leave this reading out",
  again: "Measure the last again",
  stop: "Stop",
};
let seismograph;
let lastMark;
let calm; // resolves a moment after the current last went off

const settled = () => new Promise((done) => setTimeout(done, SETTLE_MS));

export function showInstruments({ instruments, records }) {
  for (const role of ["meter", "seismograph", "gnss"]) {
    const status = instruments[role];
    byId(role).hidden = !status;
    if (!status) continue;
    byId(role).dataset.phase = status.phase ?? "";
    write(`${role}-name`, status.name);
    write(`${role}-message`, status.message);
  }
  showCurrent(instruments.meter);
  if (instruments.meter) showMeter(instruments.meter);
  if (instruments.seismograph) showSeismograph(instruments.seismograph);
  if (instruments.gnss) showGnss(instruments.gnss, records.at(-1)?.file);
}

// On every tab, and with Pause always in the same place.
function showCurrent(meter) {
  const warning = CURRENT[meter?.phase];
  if (!warning && !byId("current").hidden) calm = settled();
  byId("current").hidden = !warning;
  write("current-words", warning ?? "");
  byId("pause").hidden = !meter?.actions.includes("pause");
  write("stale-current", meter ? `${CURRENT.unknown}.` : "");
}

// A new spread cannot be taken back.
async function press(action, turn, question) {
  if (question) write("confirm-question", question);
  if (!question || (await ask("confirm"))) await change("POST", "api/meter", { action, turn });
}

function showMeter({ phase, actions, turn, roll, planned, done, repeats, remaining_s }) {
  const known = phase === "away" ? "Not connected" : "Current off";
  write("meter-current", phase in CURRENT ? "" : known);
  Object.assign(byId("meter-progress"), { hidden: !planned, max: planned || 1, value: done ?? 0 });
  const left = remaining_s < 90 ? `${remaining_s} s` : `${Math.round(remaining_s / 60)} min`;
  const parts = [
    planned && `${done} of ${counted(planned, "reading")}`,
    repeats && `${repeats} again`,
    remaining_s && `about ${left} to go`,
  ];
  write("meter-tally", parts.filter(Boolean).join(", "));
  const ended = { roll: `Rolled on by ${roll}: start`, start: "Measure it all again" };
  const labels = phase === "ended" ? { ...LABELS, ...ended } : LABELS;
  const questions = {
    roll: `Has the cable been moved on by ${counted(roll, "electrode")}, and is everyone clear?`,
    start: planned && "Measure this whole spread again, where it lies?",
  };
  redraw(byId("meter-buttons"), { actions, turn }, () =>
    actions
      .filter((action) => action !== "pause")
      .map((action, index) => {
        const isMain = index === 0 && action !== "stop";
        const made = button(labels[action], () => press(action, turn, questions[action]));
        made.classList.toggle("main", isMain);
        // A second tap meant for Pause, Stop or Start must not start the current.
        made.disabled = action !== "stop";
        Promise.resolve(action === "agree" ? settled() : calm).then(() => (made.disabled = false));
        return made;
      }),
  );
}

function showSeismograph(status) {
  const { phase, news, source_m, first_m, blows } = status;
  const form = byId("arming");
  if (phase !== "idle" || !seismograph) {
    for (const [name, value] of Object.entries({ source_m, first_m, blows })) {
      form.elements[name].value = value;
    }
  }
  seismograph = status;
  form.hidden = phase !== "idle";
  byId("disarm").hidden = phase === "idle";
  write("seismograph-news", news);
}

function showGnss({ fixed, news, marked }, latestFile) {
  const { kind, name } = byId("marking").elements;
  byId("marking").hidden = !fixed;
  write("gnss-news", news);
  kind.onchange = () => (name.value = kind.value === "shot" ? (latestFile ?? "") : "1");
  if (marked && marked.kind !== "shot" && JSON.stringify(marked) !== lastMark) {
    lastMark = JSON.stringify(marked);
    kind.value = marked.kind;
    name.value = Number(marked.name) + 1;
  }
}

function onSubmit(id, send) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    send(Object.fromEntries(new FormData(event.target)));
  };
}

export function startInstruments() {
  const source = byId("arming").elements.source_m;
  const step = (way) => () =>
    (source.value = Number((Number(source.value) + way * seismograph.step_m).toFixed(3)));
  byId("pause").onclick = () => press("pause");
  byId("shot-back").onclick = step(-1);
  byId("shot-on").onclick = step(1);
  byId("disarm").onclick = () => change("POST", "api/seismograph/disarm");
  onSubmit("arming", (fields) => change("POST", "api/seismograph/arm", fields));
  onSubmit("marking", (fields) => change("POST", "api/stations", fields));
}
