// Colour scales, all even to the eye, and logarithmic axes.
import { axis } from "../plot.js";
import { logTicks, padded, rounded, usualRange } from "./numbers.js";

// Moreland's cool to warm: its two ends are equally dark.
const DIVERGING = ["#3b4cc0", "#8db0fe", "#dddddd", "#f49a7b", "#b40426"].map((c, i) => [i / 4, c]);

const bar = (text, more) => ({
  ...{
    orientation: "h",
    y: 1,
    yanchor: "bottom",
    thickness: 12,
    outlinewidth: 0,
    xpad: 0,
    ypad: 8,
  },
  ...{ title: { text, side: "top" }, tickangle: 0, nticks: 6, tickformat: "~f", ...more },
});

export const linear =
  (unit, [cmin, cmax], colorscale = "Viridis") =>
  (values) => ({
    ...{ color: values, cmin, cmax, colorscale },
    colorbar: bar(unit),
  });

export const diverging = (unit, most) => linear(unit, [-most, most], DIVERGING);

// `range` is in powers of ten.
export const logarithmic = (unit, range) => (values) => {
  const ticks = logTicks(...range);
  return {
    ...linear(unit, range)(values.map(Math.log10)),
    colorbar: bar(unit, {
      tickvals: ticks.map(Math.log10),
      ticktext: ticks.map((t) => rounded(t)),
    }),
  };
};

// Fitted to the sound readings, if there are any.
export function resistivityScale({ ohm_m, sound }) {
  const fit = ohm_m.filter((value, i) => value > 0 && (sound[i] || !sound.includes(true)));
  return logarithmic("Apparent resistivity (Ω m)", usualRange(fit.map(Math.log10), 0.1));
}

export function logAxis(title, values, mostTicks) {
  const range = padded(values.map(Math.log10), 0.06, 0.1);
  const tickvals = logTicks(...range, mostTicks);
  return axis(title, { type: "log", range, tickvals, ticktext: tickvals.map((t) => rounded(t)) });
}

export const countAxis = (title, counts) => {
  const range = padded(counts, 0.04, 0.6);
  return axis(title, { range, ...(range[1] - range[0] < 8 && { dtick: 1 }) });
};
