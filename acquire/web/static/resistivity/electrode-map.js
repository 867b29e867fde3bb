// Where each electrode stands, how it is, and its contact resistance.
import { axis, colour } from "../plot.js";
import { dots, where } from "./figure.js";
import { clamped, padded, prefixed } from "./numbers.js";
import { logAxis } from "./scales.js";
import { topView } from "./section.js";

export const STATES = {
  good: { word: "Good", symbol: "circle", color: "good" },
  unchecked: { word: "Unchecked", symbol: "circle-open", color: "ink" },
  off: { word: "Off", symbol: "square-open", color: "faint" },
  watch: { word: "Watch", symbol: "triangle-up", color: "watch", loud: true },
  redo: { word: "Redo", symbol: "x", color: "redo", loud: true },
};
const MOST_LABELS = 8;
const listeners = new WeakSet();

export const contactOf = (ohm) => (ohm === null ? "" : `, contact ${prefixed(ohm, "Ω")}`);

function traces(electrodes, chosen, at, small) {
  const each = Object.entries(STATES).map(([state, { word, symbol, color, loud }]) => {
    const some = where(electrodes, (i) => electrodes.state[i] === state);
    const marker = { symbol, size: loud ? 16 : small, color: colour(color) };
    marker.line = { color: colour("ink"), width: loud ? 1 : 2 * symbol.endsWith("open") };
    const hover = some.number.map((e, i) => `${e}: ${word}${contactOf(some.contact_ohm[i])}`);
    const labelled = loud && some.number.length <= MOST_LABELS;
    return dots(...at(some), marker, hover, {
      ...{ name: word, customdata: some.number, textposition: "top center" },
      text: some.number.map((e) => (e === chosen ? "" : String(e))),
      mode: labelled ? "markers+text" : "markers",
    });
  });
  const ring = { symbol: "circle-open", size: 30, color: colour("accent"), line: { width: 3 } };
  const label = { mode: "markers+text", text: [`<b>${chosen}</b>`], textposition: "top center" };
  const one = where(electrodes, (i) => electrodes.number[i] === chosen);
  return [...each, dots(...at(one), ring, undefined, { ...label, showlegend: false })];
}

function listen({ plot }, choose) {
  if (!choose || listeners.has(plot)) return;
  listeners.add(plot);
  plot.on("plotly_click", ({ points }) => choose(points[0].customdata));
}

const dotSize = (figure, count) => clamped(figure.open().width / count - 2, 5, 12);

// `choose` is called with the number of an electrode that is tapped.
export async function drawElectrodes(figure, all, chosen, choose) {
  const known = where(all, (i) => all.x[i] !== null);
  if (!known.number.length) return figure.hide();
  const heights = padded(known.y, 0.35, 1);
  const alongLine = {
    xaxis: axis(all.placed ? "Distance (m)" : "Electrode", { range: padded(known.x, 0.04, 0.5) }),
    yaxis: axis("Height (m)", { visible: new Set(known.y).size > 1, range: heights, nticks: 4 }),
  };
  figure.plot.classList.toggle("low", all.is_line);
  const count = all.is_line ? known.x.length : 3 * Math.sqrt(known.x.length);
  const unplaced = all.number.length - known.number.length;
  figure.say(
    choose && "Tap an electrode to choose it.",
    !all.placed && "No positions are known, so they are drawn in a row.",
    unplaced > 0 && `${unplaced} with no position cannot be drawn.`,
  );
  await figure.draw(
    traces(known, chosen, ({ x, y }) => [x, y], dotSize(figure, count)),
    { showlegend: true, ...(all.is_line ? alongLine : topView([known]).layout) },
  );
  return listen(figure, choose);
}

export async function drawContacts(figure, all, chosen, choose) {
  const known = where(all, (i) => all.contact_ohm[i] > 0);
  if (!known.number.length) return figure.hide();
  const kilo = (ohms) => ohms.map((ohm) => ohm / 1000);
  const at = ({ number, contact_ohm }) => [number, kilo(contact_ohm)];
  figure.say("Each stake's share of its latest loops. One that is open has no value.");
  await figure.draw(traces(known, chosen, at, dotSize(figure, known.number.length)), {
    margin: { l: 50, r: 10, t: 30, b: 45 },
    xaxis: axis("Electrode", { range: padded(all.number, 0.04, 0.5) }),
    yaxis: logAxis("Contact (kΩ)", kilo(known.contact_ohm)),
  });
  return listen(figure, choose);
}
