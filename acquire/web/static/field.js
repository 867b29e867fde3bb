// The travel-time field in colour.
import { axis, draw, loadPlotly } from "./plot.js";
import { getJson, latestOnly } from "./api.js";

const section = document.getElementById("field");
const inMs = (grid) => grid.map((row) => row.map((s) => (s === null ? null : 1000 * s)));

export const showField = latestOnly(async () => {
  const [field] = await Promise.all([getJson("api/field"), loadPlotly()]);
  section.hidden = field.kind === "none";
  if (section.hidden) return;
  const line = field.kind === "line";
  section.querySelector("h2").textContent = line
    ? "Travel-time field"
    : "Travel times from the latest shot point";
  const colours = {
    type: "heatmap",
    x: field.x,
    y: field.y,
    z: inMs(field.time_s),
    customdata: inMs(field.sigma_s),
    colorscale: "Viridis",
    colorbar: { title: { text: "ms" }, thickness: 14 },
    hoverongaps: false,
    hovertemplate: "%{z:.1f} ± %{customdata:.1f} ms<extra></extra>",
  };
  const shots = {
    mode: "markers",
    x: field.shots.x,
    y: field.shots.y ?? field.shots.x.map(() => 0),
    marker: { symbol: "star", size: 11, color: "#fff", line: { color: "#111", width: 1 } },
    cliponaxis: false,
    hovertemplate: "Shot point<extra></extra>",
  };
  await draw("field-plot", [colours, shots], {
    xaxis: axis(line ? "Midpoint (m)" : "x (m)"),
    yaxis: line ? axis("Offset (m)") : axis("y (m)", { scaleanchor: "x" }),
  });
});
