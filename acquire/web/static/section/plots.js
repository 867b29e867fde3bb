// Any plot that a method gives: lines and dots, over a grid of colours.
import { asText, axis, colour } from "../plot.js";
import { figure, onTheGround, scale } from "../seismic/figure.js";

const INKS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const SYMBOLS = ["circle", "diamond", "square", "cross", "triangle-up", "x"];
const LEAST_RATIO = 1.1; // of the colours, so that noise does not look like a change
const known = (values) => values.flat().filter((value) => value !== null);
const extent = (values) => values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);

function usualRange({ values }) {
  const sorted = Float64Array.from(known(values)).sort();
  return [0.02, 0.98].map((share) => sorted[Math.floor(share * sorted.length)]);
}

// The axes and colours that let sections be compared by eye.
export function shared(plots) {
  const y = extent(known(plots.flatMap(({ grid, series }) => [grid.y, ...series.map((one) => one.y)])));
  return {
    x: extent(plots.flatMap(({ grid }) => grid.x)),
    y: [y[0] - 0.03 * (y[1] - y[0]), y[1] + 0.03 * (y[1] - y[0])],
    colours: extent(plots.flatMap(({ grid }) => usualRange(grid))),
  };
}

function roundNumbers(low, high) {
  const steps = high > 100 * low ? [1] : high > 5 * low ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8];
  const first = Math.floor(Math.log10(low));
  const decades = Array.from({ length: Math.ceil(Math.log10(high)) - first + 1 }, (_, k) => 10 ** (first + k));
  const round = decades.flatMap((decade) => steps.map((step) => step * decade));
  const inside = round.filter((value) => value >= low && value <= high);
  return (inside.length > 1 ? inside : [low, high]).map((value) => Number(value.toPrecision(3)));
}

function heatmap(grid, [low, high] = usualRange(grid)) {
  const map = { type: "heatmap", x: grid.x, y: grid.y, z: grid.values, zmin: low, zmax: high, ...scale(grid.label) };
  Object.assign(map, { customdata: grid.values, hoverongaps: false, hovertemplate: "%{customdata}<extra></extra>" });
  if (grid.scale === "signed") {
    const most = Math.max(-low, high);
    return { ...map, zmin: -most, zmax: most, colorscale: "RdBu" };
  }
  if (grid.scale === "linear") return map;
  if (grid.scale === "ratio") {
    high = Math.max(high, 1 / low, LEAST_RATIO);
    [low, map.colorscale] = [1 / high, "RdBu"];
  }
  const ticks = roundNumbers(low, high);
  Object.assign(map.colorbar, { tickvals: ticks.map(Math.log10), ticktext: ticks.map(String) });
  const z = grid.values.map((row) => row.map((value) => (value > 0 ? Math.log10(value) : null)));
  return { ...map, z, zmin: Math.log10(low) - 1e-3, zmax: Math.log10(high) + 1e-3 };
}

const MARKS = { Target: ["redo", "dash"], "Depth of investigation": ["accent", "dot"] };

function trace({ name, x, y, style }, k, all, kind) {
  const isSection = kind === "section";
  const [ink, dash] = MARKS[name] ?? ["ink", "solid"];
  const color = isSection ? colour(ink) : INKS[k % INKS.length];
  if (style === "band") {
    const showlegend = all.findIndex((one) => one.name === name) === k;
    const line = { color, width: 0.7 };
    return { name, x, y, line, showlegend, mode: "lines", fill: "toself", fillcolor: "#ffffff73", hoverinfo: "skip" };
  }
  return {
    ...{ name: asText(name), x, y, mode: style === "dots" ? "markers" : "lines" },
    line: { color, width: name in MARKS ? 3 : 2, dash },
    marker: { color, size: kind === "map" ? 3 : x.length > 300 ? 4 : 7, symbol: SYMBOLS[k % SYMBOLS.length] },
    showlegend: Boolean(name) && (!isSection || name in MARKS),
    hovertemplate: "%{x:.4g}, %{y:.4g}<extra></extra>",
  };
}

function axes({ axes: kind, x_label, y_label }, common) {
  if (kind === "map") return onTheGround(x_label, y_label);
  const type = kind === "log-log" ? { type: "log", dtick: "D2", tickformat: "~g" } : {};
  const down = kind === "y down" ? { autorange: "reversed" } : {};
  return {
    xaxis: axis(x_label, { ...type, range: common?.x }),
    yaxis: axis(y_label, { ...type, ...down, range: common?.y }),
  };
}

export function plotOf(name) {
  const shown = figure(name, name, "middle");
  function show(plot, common) {
    shown.root.querySelector("h3").textContent = shown.plot.ariaLabel = plot.title;
    shown.say(plot.caption);
    const lines = plot.series.map((one, k, all) => trace(one, k, all, plot.axes));
    const traces = [...(plot.grid ? [heatmap(plot.grid, common?.colours)] : []), ...lines];
    const legend = { orientation: "h", x: 0, y: 0, yref: "container", yanchor: "bottom" };
    return shown.draw(traces, { ...axes(plot, common), showlegend: lines.length > 1, legend });
  }
  return { root: shown.root, show };
}
