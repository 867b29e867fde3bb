// Where each electrode stands, how it is, and its contact resistance.
import { axis, colour } from "../plot.js";
import { dots, where } from "./figure.js";
import { clamped, padded, prefixed, spans } from "./numbers.js";
import { logAxis } from "./scales.js";
import { topView } from "./section.js";

export const STATES = {
  good: { word: "Good", symbol: "circle", color: "good" },
  unchecked: { word: "Unchecked", symbol: "circle-open", color: "ink" },
  off: { word: "Off", symbol: "square-open", color: "faint" },
  watch: { word: "Watch", symbol: "triangle-up", color: "watch", loud: true },
  redo: { word: "Redo", symbol: "x", color: "redo", loud: true },
};
const listeners = new WeakSet();

export const contactOf = (ohm) => (ohm === null ? "" : `, contact ${prefixed(ohm, "Ω")}`);

// The `ringed` electrodes, then the loud ones, get their number wherever there is room for it.
function labels(electrodes, ringed, [xs, ys], { width, height }) {
  const [across, up] = [padded(xs), padded(ys)].map(([low, high]) => high - low);
  const crowds = (i, k) =>
    Math.abs(xs[i] - xs[k]) / across < 40 / width && Math.abs(ys[i] - ys[k]) / up < 50 / height;
  const rows = [...electrodes.number.keys()];
  const isRinged = (i) => ringed.includes(electrodes.number[i]);
  const isLoud = (i) => STATES[electrodes.state[i]].loud;
  const kept = [];
  for (const i of [...rows.filter(isRinged), ...rows.filter(isLoud)]) {
    if (!kept.some((k) => crowds(i, k))) kept.push(i);
  }
  const marker = { size: kept.map((i) => (isRinged(i) ? 30 : 16)), opacity: 0 };
  const text = kept.map((i) => `<b>${electrodes.number[i]}</b>`);
  const more = { mode: "markers+text", text, textposition: "top center", showlegend: false };
  return dots(
    kept.map((i) => xs[i]),
    kept.map((i) => ys[i]),
    marker,
    undefined,
    more,
  );
}

// `inARow` is about how many stand side by side.
const traces = (electrodes, ringed, at, inARow) => (size) => {
  const small = clamped(size.width / inARow - 2, 5, 12);
  const each = Object.entries(STATES).map(([state, { word, symbol, color, loud }]) => {
    const some = where(electrodes, (i) => electrodes.state[i] === state);
    const marker = { symbol, size: loud ? 16 : small, color: colour(color) };
    marker.line = { color: colour("ink"), width: loud ? 1 : 2 * symbol.endsWith("open") };
    const hover = some.number.map((e, i) => `${e}: ${word}${contactOf(some.contact_ohm[i])}`);
    return dots(...at(some), marker, hover, { name: word, customdata: some.number });
  });
  const ring = { symbol: "circle-open", size: 30, color: colour("accent"), line: { width: 3 } };
  const chosen = where(electrodes, (i) => ringed.includes(electrodes.number[i]));
  return [
    ...each,
    dots(...at(chosen), ring, undefined, { showlegend: false }),
    labels(electrodes, ringed, at(electrodes), size),
  ];
};

function listen({ plot }, choose) {
  if (!choose || !plot.on || listeners.has(plot)) return;
  listeners.add(plot);
  plot.on("plotly_click", ({ points }) => choose(points[0].customdata));
}

// `choose` is called with the number of an electrode that is tapped.
export async function drawElectrodes(figure, all, ringed, choose) {
  const known = where(all, (i) => all.x[i] !== null);
  if (!known.number.length) return figure.explain("None of the electrodes has a position.");
  const heights = padded(known.y, 0.35, 1);
  const alongLine = {
    xaxis: axis(all.placed ? "Distance (m)" : "Electrode", { range: padded(known.x, 0.04, 0.5) }),
    yaxis: axis("Height (m)", { visible: new Set(known.y).size > 1, range: heights, nticks: 4 }),
  };
  figure.plot.classList.toggle("low", all.is_line);
  const count = all.is_line ? known.x.length : 3 * Math.sqrt(known.x.length);
  const unplaced = all.number.filter((_, i) => all.x[i] === null);
  figure.say(
    choose && "Tap an electrode to choose it.",
    !all.placed && "No positions are known, so they are drawn in a row.",
    unplaced.length && `No position is known for ${spans(unplaced)}.`,
    ...all.at_one_place.slice(0, 4).map((group) => `${group.join(" and ")} are at one place.`),
  );
  await figure.draw(
    traces(known, ringed, ({ x, y }) => [x, y], count),
    {
      showlegend: true,
      margin: { l: 50, r: 20, t: 30, b: 45 },
      ...(all.is_line ? alongLine : topView([known]).layout),
    },
  );
  return listen(figure, choose);
}

export async function drawContacts(figure, all, ringed, choose) {
  const known = where(all, (i) => all.contact_ohm[i] > 0);
  if (!known.number.length) return figure.hide();
  const kilo = (ohms) => ohms.map((ohm) => ohm / 1000);
  const at = ({ number, contact_ohm }) => [number, kilo(contact_ohm)];
  figure.say("Each stake's share of its latest loops. One that is open has no value.");
  await figure.draw(traces(known, ringed, at, known.number.length), {
    margin: { l: 50, r: 10, t: 30, b: 45 },
    xaxis: axis("Electrode", { range: padded(all.number, 0.04, 0.5) }),
    yaxis: logAxis("Contact (kΩ)", kilo(known.contact_ohm)),
  });
  return listen(figure, choose);
}
