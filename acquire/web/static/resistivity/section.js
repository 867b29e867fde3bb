// Readings as points: in a pseudosection along the survey, or seen from above.
import { axis, colour } from "../plot.js";
import { dots, where } from "./figure.js";
import { clamped, padded, quantiles, rounded } from "./numbers.js";

const MARGINS = { width: 70, height: 110 };

export const cross = (size = 9) => ({
  ...{ symbol: "x", size, color: colour("redo") },
  line: { color: colour("paper"), width: 1 },
});

// Axes that hold all the `sets` of points, so that plots which share them can be compared.
export function sideView(sets, placed = true) {
  const range = padded(sets.flatMap((set) => set.along_m), 0.04, 0.5);
  const [deepest] = quantiles(sets.flatMap((set) => set.depth_m), 1);
  const depth = `Pseudo-depth (${placed ? "m" : "spacings"})`;
  return {
    at: (points) => [points.along_m, points.depth_m],
    layout: {
      xaxis: axis(placed ? "Distance (m)" : "Electrode", { range }),
      yaxis: axis(depth, { range: [1.08 * deepest || 1, 0] }),
    },
    cell(points, { width, height }) {
      const across = (2 * width) / (new Set(points.along_m.map((m) => m.toFixed(1))).size + 4);
      const room = Math.sqrt((0.5 * width * height) / points.along_m.length);
      return clamped(Math.min(Math.max(across, 0.6 * room), room), 4, 20);
    },
  };
}

export function topView(sets) {
  const [xs, ys] = ["x", "y"].map((name) => padded(sets.flatMap((set) => set[name]), 0.06, 0.5));
  const even = { constrain: "domain", nticks: 6 };
  return {
    at: (points) => [points.x, points.y],
    layout: {
      xaxis: axis("x (m)", { range: xs, ...even }),
      yaxis: axis("y (m)", { range: ys, scaleanchor: "x", ...even }),
    },
    cell({ x, y }, { width, height }) {
      const perMetre = Math.min(width / (xs[1] - xs[0]), height / (ys[1] - ys[0]));
      const [wide, long] = [x, y].map((values) => padded(values, 0, 0)).map(([a, b]) => b - a);
      const apart = Math.sqrt((wide * long) / x.length) || Math.max(wide, long) / x.length;
      return clamped(apart * perMetre || 20, 5, 36);
    },
  };
}

export const viewOf = ({ is_line: line, placed }, sets) =>
  line ? sideView(sets, placed) : topView(sets);

// `colours` is a scale applied to the points' values. `more` traces go on top.
export function drawColoured(figure, view, points, colours, hovertext, more = []) {
  const { width, height } = figure.open();
  const room = { width: width - MARGINS.width, height: height - MARGINS.height };
  const marker = { ...colours, symbol: "square", size: view.cell(points, room) };
  return figure.draw([dots(...view.at(points), marker, hovertext), ...more], view.layout);
}

export function drawResistivity(figure, view, points, scale, notes, more = []) {
  if (!points.name.length) return figure.explain("No reading lies at this depth.");
  const usable = (i) => points.sound[i] && points.ohm_m[i] > 0;
  const [sound, flagged] = [where(points, usable), where(points, (i) => !usable(i))];
  const labels = ({ name, ohm_m }) =>
    ohm_m.map((value, i) => (value === null ? name[i] : `${name[i]}: ${rounded(value)} Ω m`));
  const meaning = points.sound.includes(false) ? "✕ is flagged, or negative." : "✕ is negative.";
  figure.say(flagged.name.length && meaning, ...notes);
  const crosses = dots(...view.at(flagged), cross(), labels(flagged));
  return drawColoured(figure, view, sound, scale(sound.ohm_m), labels(sound), [crosses, ...more]);
}
