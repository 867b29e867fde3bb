// A grid of times: in colour, as contours, or in perspective.
import { colour } from "../plot.js";
import { oneOf, reduction, row } from "./controls.js";
import { figure, inMs, scale } from "./figure.js";

const STYLES = { heatmap: "Colour", contour: "Contours", surface: "3-D" };

function scene(flat, time) {
  const side = (text) => ({ title: { text }, gridcolor: colour("grid"), tickformat: "~f", tickfont: { size: 12 } });
  return {
    xaxis: side(flat.xaxis.title.text),
    yaxis: side(flat.yaxis.title.text),
    zaxis: side(time.startsWith("Time (") ? time : "Reduced time (ms)"),
    aspectratio: innerWidth < 600 ? { x: 0.9, y: 0.9, z: 0.6 } : { x: 2, y: 1.4, z: 0.7 },
    camera: { eye: { x: -0.9, y: -1.9, z: 1.3 }, center: { x: 0, y: 0, z: -0.2 } },
    dragmode: "turntable",
    uirevision: "kept",
  };
}

// Plain lines with their numbers, which are the easiest of all to read in the sun.
const contours = (name) => ({
  ...{ name, ncontours: 18, showscale: false },
  contours: { coloring: "none", showlabels: true, labelfont: { size: 14, color: colour("ink") } },
  line: { color: colour("ink"), width: 1.2 },
});

export function sheet(name, title, refresh) {
  const plot = figure(name, title, "tall");
  const style = oneOf("Style", STYLES, refresh);
  const reduced = reduction(refresh);

  // `offsetAt(row, column)` is in metres. `marks` and `axes` are those of the flat styles.
  function draw({ x, y, time_s, sigma_s }, offsetAt, marks, axes) {
    const z = time_s.map((times, i) => times.map((time, k) => reduced.inMs(time, offsetAt(i, k))));
    if (z.flat().every((time) => time === null)) return plot.explain("No picks lie near enough to this slice.");
    const grid = { type: style.value, x, y, z, ...scale(reduced.title()) };
    if (style.value === "surface") {
      const hovertemplate = "%{z:.1f} ms<extra></extra>";
      const margin = { l: 0, r: 0, t: 0, b: 0 };
      const layout = { scene: scene(axes, reduced.title()), margin, dragmode: "turntable", uirevision: "kept" };
      return plot.draw([{ ...grid, hovertemplate }], layout);
    }
    const flat = {
      customdata: sigma_s.map((sigmas) => sigmas.map(inMs)),
      hovertemplate: "%{z:.1f} ± %{customdata:.1f} ms<extra></extra>",
      hoverongaps: false,
      ...(style.value === "contour" && contours(reduced.title())),
    };
    return plot.draw([{ ...grid, ...flat }, ...marks.map((mark) => ({ ...mark, showlegend: false }))], {
      ...axes,
      showlegend: style.value === "contour",
    });
  }
  return { ...plot, controls: row(style.root, reduced.root), draw };
}
