// The electrode map, the measured and virtual pseudosections, and the reciprocal errors.
import { axis, draw, loadPlotly } from "./plot.js";
import { getJson, latestOnly } from "./api.js";

const STATES = {
  good: { name: "Good", symbol: "circle", color: "#0b6b2e", size: 9 },
  unchecked: { name: "Unchecked", symbol: "circle-open", color: "#31475e", size: 9 },
  watch: { name: "Watch", symbol: "triangle-up", color: "#c98a00", size: 15 },
  redo: { name: "Redo", symbol: "x", color: "#b3140c", size: 15 },
};
const FLAGGED = { symbol: "x", color: "#b3140c", size: 8 };
const byId = (id) => document.getElementById(id);

// The same columns, with only the rows that pass.
function where(columns, passes) {
  const lists = Object.entries(columns).filter(([, list]) => Array.isArray(list));
  return Object.fromEntries(lists.map(([name, list]) => [name, list.filter((_, i) => passes(i))]));
}

export const showResistivity = latestOnly(async () => {
  const [spread] = await Promise.all([getJson("api/resistivity"), loadPlotly()]);
  byId("electrodes").hidden = false;
  byId("pseudosection").hidden = byId("virtual").hidden = !spread.measured;
  byId("reciprocals").hidden = !spread.reciprocals;
  await drawElectrodes(spread);
  if (spread.reciprocals) await drawReciprocals(spread.reciprocals);
  if (!spread.measured) return;
  const { measured, is_line: line } = spread;
  const usable = (i) => measured.sound[i] && measured.ohm_m[i] > 0;
  const sound = where(measured, usable);
  const flagged = where(measured, (i) => !usable(i));
  // Both sections share their scales, so that they can be compared.
  const range = [...colourRange(sound.ohm_m), 1.06 * Math.max(...measured.depth_m)];
  const crosses = { mode: "markers", ...placed(flagged, true), marker: FLAGGED, hoverinfo: "skip" };
  await drawSection("pseudosection-plot", sound, true, range, [crosses]);
  await showVirtual(line, range);
});
byId("array").onchange = byId("level").onchange = showResistivity;

function drawElectrodes({ electrodes, is_line: line, placed: known }) {
  const traces = Object.entries(STATES).map(([state, { name, ...marker }]) => {
    const { x, y, number, contact_ohm } = where(electrodes, (i) => electrodes.state[i] === state);
    const contact = (ohm) => (ohm === null ? "" : `, ${(ohm / 1000).toPrecision(2)} kΩ`);
    const labelled = (state === "redo" || state === "watch") && number.length <= 12;
    return {
      ...{ name, x, y, marker, text: number, textposition: "top center", cliponaxis: false },
      mode: labelled ? "markers+text" : "markers",
      hovertext: number.map((electrode, i) => `Electrode ${electrode}${contact(contact_ohm[i])}`),
      hoverinfo: "text",
    };
  });
  const flat = new Set(electrodes.y).size < 2;
  byId("electrodes-plot").classList.toggle("low", line);
  return draw("electrodes-plot", traces, {
    showlegend: true,
    xaxis: axis(!known ? "Electrode" : line ? "Distance (m)" : "x (m)"),
    yaxis: line ? axis("Height (m)", { visible: !flat }) : axis("y (m)", { scaleanchor: "x" }),
  });
}

function drawReciprocals(pairs) {
  const dots = (sound, marker, name) => {
    const { ohm: x, error_pct: y } = where(pairs, (i) => pairs.sound[i] === sound);
    return { mode: "markers", x, y, marker, name, hoverinfo: "skip" };
  };
  const traces = [dots(true, { size: 5, color: "#5b7a99" }, "Sound"), dots(false, FLAGGED, "Flagged")];
  if (pairs.model) {
    const { ohm: x, error_pct: y } = pairs.model;
    traces.push({ mode: "lines", x, y, name: "Error model", line: { color: "#111", width: 3 } });
  }
  return draw("reciprocals-plot", traces, {
    showlegend: true,
    xaxis: axis("Resistance (Ω)", { type: "log" }),
    yaxis: axis("Difference (%)", { type: "log" }),
  });
}

async function showVirtual(line, range) {
  const empty = { depth_m: [], ohm_m: [], level: [] };
  const response = await fetch(`api/resistivity/virtual?array=${byId("array").value}`);
  const virtual = response.ok ? await response.json() : empty;
  const chooser = byId("level");
  const depths = new Map(virtual.level.map((level, i) => [String(level), virtual.depth_m[i]]));
  const chosen = chooser.value;
  chooser.replaceChildren(...[...depths].map(([level, m]) => new Option(`${m.toFixed(1)} m deep`, level)));
  if (depths.has(chosen)) chooser.value = chosen;
  chooser.hidden = line || !depths.size;
  byId("virtual-none").hidden = depths.size > 0;
  byId("virtual-plot").hidden = !depths.size;
  const shown = (i) => virtual.ohm_m[i] > 0 && (line || String(virtual.level[i]) === chooser.value);
  if (depths.size) await drawSection("virtual-plot", where(virtual, shown), line, range, []);
}

// In a section along the survey's long axis, or else on a map.
const placed = ({ x, y, along_m, depth_m }, line) => (line ? { x: along_m, y: depth_m } : { x, y });

function colourRange(values) {
  const sorted = values.map(Math.log10).sort((a, b) => a - b);
  const [low, high] = [0.02, 0.98].map((share) => sorted[Math.floor(share * sorted.length)] ?? 2);
  const spare = Math.max(0, 0.1 - (high - low)) / 2;
  return [low - spare, high + spare];
}

function drawSection(id, points, line, [cmin, cmax, deepest], more) {
  const tickvals = [0, 1, 2, 3, 4].map((k) => cmin + (k * (cmax - cmin)) / 4);
  const ticktext = tickvals.map((log) => String(Number((10 ** log).toPrecision(3))));
  const across = new Set(points.x).size;
  const marker = {
    ...{ cmin, cmax, color: points.ohm_m.map(Math.log10), colorscale: "Viridis", symbol: "square" },
    size: Math.min(18, Math.max(4, (1.5 * byId(id).clientWidth) / (across + 10))),
    colorbar: { title: { text: "Ω m" }, thickness: 14, tickvals, ticktext },
  };
  const doubt = (i) => (points.sigma_pct ? ` ± ${points.sigma_pct[i]} %` : "");
  const hovertext = points.ohm_m.map((value, i) => `${Number(value.toPrecision(3))} Ω m${doubt(i)}`);
  const colours = { mode: "markers", ...placed(points, line), marker, hovertext, hoverinfo: "text" };
  return draw(id, [colours, ...more], {
    xaxis: axis(line ? "Distance (m)" : "x (m)"),
    yaxis: line ? axis("Pseudo-depth (m)", { range: [deepest, 0] }) : axis("y (m)", { scaleanchor: "x" }),
  });
}
