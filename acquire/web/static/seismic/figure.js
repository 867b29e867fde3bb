// A plot with its heading and caption, and the marks that the seismic plots share.
import { element } from "../dom.js";
import { axis, colour, draw } from "../plot.js";

export function figure(name, title, height = "") {
  const plot = element("div", { className: `plot ${height}`, role: "img", ariaLabel: title });
  const caption = element("p", { className: "caption" });
  const root = element("section", { className: "figure" }, element("h3", {}, title), plot, caption);
  root.dataset.figure = name;
  const say = (...sentences) => (caption.textContent = sentences.filter(Boolean).join(" "));
  return {
    root,
    plot,
    say,
    draw(traces, layout) {
      plot.hidden = false;
      const fingers = { hovermode: "closest", hoverdistance: 30, dragmode: false };
      const width = plot.clientWidth || undefined; // the tablet may have turned while it was hidden
      return draw(plot, traces.filter(({ x }) => x.length), { ...fingers, width, ...layout });
    },
    explain(reason) {
      plot.hidden = true;
      say(reason);
    },
  };
}

export const NO_FIELD = "There are too few picks with known positions.";
export const inMs = (time) => (time === null ? null : 1000 * time);
export const ms = (time) => `${(1000 * time).toFixed(Math.abs(time) < 0.01 ? 2 : 1)} ms`;
export const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

export const dots = (name, x, y, marker, more) => ({
  ...{ name, x, y, mode: "markers", cliponaxis: false, marker: { size: 8, ...marker } },
  hovertemplate: "%{x:.1f} m: %{y:.2f} ms<extra></extra>",
  ...more,
});

export const curve = (name, x, y, line, more) => ({
  ...{ name, x, y, mode: "lines", hoverinfo: "skip", line: { width: 2, ...line } },
  ...more,
});

export const stars = (name, x, y, size = 13) =>
  dots(name, x, y, { symbol: "star", size, color: colour("paper"), line: { color: colour("ink"), width: 1.5 } }, {
    hovertemplate: `${name}<extra></extra>`,
  });

// A line with a band of two sigmas on either side. Times and sigmas are in ms.
export function banded(name, x, times, sigmas) {
  const edge = (side) => times.map((time, k) => time + 2 * side * sigmas[k]);
  const around = [[...x, ...x.toReversed()], [...edge(1), ...edge(-1).reverse()]];
  const band = { fill: "toself", fillcolor: colour("accent"), opacity: 0.2, showlegend: false };
  return [curve("", ...around, { width: 0 }, band), curve(name, x, times, { color: colour("accent") })];
}

// On a phone the bar goes above, where it takes none of the width.
export function scale(text) {
  const place = innerWidth < 600
    ? { orientation: "h", y: 1, yanchor: "bottom", title: { text, side: "top" } }
    : { title: { text, side: "right" } };
  return { colorscale: "Viridis", colorbar: { thickness: 14, outlinewidth: 0, ...place } };
}

// Both axes of a map, a metre the same length on each.
export const onTheGround = (x = "x (m)", y = "y (m)") => ({
  xaxis: axis(x, { constrain: "domain" }),
  yaxis: axis(y, { scaleanchor: "x", constrain: "domain" }),
});
