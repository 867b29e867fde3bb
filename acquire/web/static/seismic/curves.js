// Every shot point's travel-time curve.
import { fetched } from "../api.js";
import { asText, axis, colour } from "../plot.js";
import { oneOf, reduction, row, toggle } from "./controls.js";
import { curve, figure, stars } from "./figure.js";

const AGAINST = { position: "Position", midpoint: "Midpoint", offset: "Offset" };
const GROUPS = {
  sound: ["Shots", "faint", "solid"],
  unchecked: ["Unchecked", "accent", "dot"],
  suspect: ["In doubt", "redo", "dashdot"],
  mistimed: ["Bad trigger", "redo", "dash"],
  misplaced: ["Misplaced", "redo", "dot"],
  own: ["This shot", "accent", "solid"],
};
const SYMBOLS = { solid: "circle", dash: "x", dot: "diamond", dashdot: "square" };

function placesOf({ along_m, offset_m, source_along_m }, against) {
  if (against === "offset") return offset_m;
  return against === "position" ? along_m : along_m.map((along) => (along + source_along_m) / 2);
}

export function curves(refresh) {
  const plot = figure("curves", "Travel-time curves", "tall");
  const against = oneOf("Against", AGAINST, refresh);
  const corrected = toggle("Triggers corrected", refresh);
  const reduced = reduction(refresh);
  let kind;

  // One trace for a whole group: hundreds of separate ones would be slow.
  function joined(group, [name, tint, dash], isLine) {
    const [x, y, text] = [[], [], []];
    for (const shot of group) {
      const places = placesOf(shot, against.value);
      const early = corrected.on ? (shot.trigger_s ?? 0) : 0;
      const rows = [...places.keys()].filter((k) => shot.time_s[k] !== null);
      if (isLine) rows.sort((a, b) => shot.along_m[a] - shot.along_m[b]);
      x.push(...rows.map((k) => places[k]), null);
      y.push(...rows.map((k) => reduced.inMs(shot.time_s[k] - early, shot.offset_m[k])), null);
      text.push(...rows.map(() => asText(shot.label)), "");
    }
    const [color, isPlain] = [colour(tint), tint === "faint"];
    const marker = { color, size: isPlain ? 3 : 5, symbol: SYMBOLS[dash] };
    const hovertemplate = "Shot %{text}<br>%{x:.1f} m: %{y:.2f} ms<extra></extra>";
    const more = { text, hovertemplate, hoverinfo: "all", marker, mode: isLine ? "lines" : "markers" };
    return curve(name, x, y, { color, dash, width: isPlain ? 1.2 : 2.5 }, more);
  }

  async function show({ survey, shot }) {
    const isLine = survey.kind === "line";
    if (survey.kind !== kind) against.set(isLine ? "position" : "offset");
    kind = survey.kind;
    const { curves: all } = await fetched("field/curves");
    if (!all.length) return plot.explain("No shot has a known position.");
    const groupOf = ({ id, timing }) => (id === shot?.id ? "own" : timing in GROUPS ? timing : "suspect");
    const traces = Object.entries(GROUPS).map(([name, look]) =>
      joined(all.filter((one) => groupOf(one) === name), look, isLine),
    );
    if (against.value !== "offset") {
      traces.push(stars("Logged at", all.map((one) => one.source_along_m), all.map(() => 0)));
    }
    plot.say(
      against.value === "offset"
        ? "Each curve should start from zero. Its slope is one over the ground's velocity."
        : isLine && "Each curve should come down to zero at its own star.",
    );
    const title = `${AGAINST[against.value]}${isLine || against.value === "offset" ? "" : " on the long axis"} (m)`;
    return plot.draw(traces, { showlegend: true, xaxis: axis(title), yaxis: axis(reduced.title()) });
  }
  return { parts: [row(against.root, corrected.root, reduced.root), plot.root], show };
}
