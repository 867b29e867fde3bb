// Readings as points: in a pseudosection along the survey, or seen from above.
import { axis, colour } from "../plot.js";
import { dots, where } from "./figure.js";
import { clamped, padded, quantiles, rounded } from "./numbers.js";

const MARGINS = { width: 70, height: 110 };
const THINNEST = 3; // drawn to scale, a longer strip of ground would be a mere line

export const cross = (size = 9) => ({
  ...{ symbol: "x", size, color: colour("redo") },
  line: { color: colour("paper"), width: 1 },
});

// Axes that hold all the `sets` of points, so that plots which share them can be compared.
export function sideView(sets, placed = true) {
  const range = padded(
    sets.flatMap((set) => set.along_m),
    0.04,
    0.5,
  );
  const [deepest] = quantiles(
    sets.flatMap((set) => set.depth_m),
    1,
  );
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
  const [xs, ys] = ["x", "y"].map((name) =>
    padded(
      sets.flatMap((set) => set[name]),
      0.06,
      0.5,
    ),
  );
  const shape = (xs[1] - xs[0]) / (ys[1] - ys[0]);
  const stretched = Math.max(shape, 1 / shape) > THINNEST;
  const even = { constrain: "domain", nticks: 6 };
  const named = (name, isShort) => `${name} (m)${stretched && isShort ? ", stretched" : ""}`;
  return {
    at: (points) => [points.x, points.y],
    layout: {
      xaxis: axis(named("x", shape < 1), { range: xs, ...even }),
      yaxis: axis(named("y", shape > 1), { range: ys, scaleanchor: !stretched && "x", ...even }),
    },
    cell({ x, y }, { width, height }) {
      const perMetre = [width / (xs[1] - xs[0]), height / (ys[1] - ys[0])];
      const [wide, long] = [x, y].map((values, i) => {
        const [low, high] = quantiles(values, 0, 1);
        return (high - low) * (stretched ? perMetre[i] : Math.min(...perMetre));
      });
      const apart = Math.sqrt((wide * long) / x.length) || Math.max(wide, long) / x.length;
      return clamped(apart || 20, 5, 30);
    },
  };
}

export const viewOf = ({ is_line: line, placed }, sets) =>
  line ? sideView(sets, placed) : topView(sets);

// `colours` is a scale applied to the points' values. `more(cell)` gives traces to go on top.
export function drawColoured(figure, view, points, colours, hovertext, more = () => []) {
  const traces = ({ width, height }) => {
    const room = { width: width - MARGINS.width, height: height - MARGINS.height };
    const size = view.cell(points, room);
    // Without an edge, the scale's ends fade into the paper of one theme or the other.
    const line = { color: colour("faint"), width: size < 12 ? 0 : 0.5 };
    const marker = { ...colours, symbol: "square", size, line };
    return [dots(...view.at(points), marker, hovertext), ...more(size)];
  };
  return figure.draw(traces, view.layout);
}

export function drawResistivity(figure, view, points, scale, notes, more = () => []) {
  if (!points.name.length) return figure.explain("No reading lies at this depth.");
  const usable = (i) => points.sound[i] && points.ohm_m[i] > 0;
  const [sound, flagged] = [where(points, usable), where(points, (i) => !usable(i))];
  const labels = ({ name, ohm_m }) =>
    ohm_m.map((value, i) => (value === null ? name[i] : `${name[i]}: ${rounded(value)} Ω m`));
  const meaning = points.sound.includes(false) ? "✕ is flagged, or negative." : "✕ is negative.";
  figure.say(flagged.name.length && meaning, ...notes);
  const crosses = (cell) => dots(...view.at(flagged), cross(clamped(cell, 7, 11)), labels(flagged));
  const onTop = (cell) => [crosses(cell), ...more(cell)];
  return drawColoured(figure, view, sound, scale(sound.ohm_m), labels(sound), onTop);
}
