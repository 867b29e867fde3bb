// A plot with its heading and its caption.
import { fetched as fetchedView } from "../api.js";
import { element } from "../dom.js";
import { draw } from "../plot.js";

export function figure(name, title, height = "") {
  const heading = element("h3", {}, title);
  const plot = element("div", { className: `plot ${height}`, role: "img", ariaLabel: title });
  const caption = element("p", { className: "caption" });
  const root = element(
    "section",
    { className: "ert-figure", hidden: true },
    heading,
    plot,
    caption,
  );
  root.dataset.figure = name;
  const say = (...sentences) =>
    (caption.textContent = sentences.filter(Boolean).join(" ").replaceAll(" %", "\u00a0%"));
  // A turned tablet changes the width, and so does a neighbour that comes to share the row.
  let again;
  const refit = () => {
    const { clientWidth: width, layout } = plot;
    if (width && layout && width !== layout.width) again();
  };
  new ResizeObserver(() => requestAnimationFrame(refit)).observe(plot);
  return {
    root,
    plot,
    say,
    hide: () => (root.hidden = true),
    // Sizes can be measured only once it is shown.
    open() {
      root.hidden = plot.hidden = false;
      return { width: plot.clientWidth, height: plot.clientHeight };
    },
    // `traces` may be a function of the size.
    async draw(traces, layout) {
      again = () => this.draw(traces, layout);
      const size = this.open();
      if (!size.width) return; // its view was left meanwhile
      const fingers = { hovermode: "closest", hoverdistance: 30, dragmode: false };
      const drawn = (Array.isArray(traces) ? traces : traces(size)).filter(({ x }) => x.length);
      await draw(plot, drawn, { ...fingers, ...size, ...layout });
      refit();
    },
    explain(reason) {
      root.hidden = false;
      plot.hidden = true;
      say(reason);
    },
  };
}

export const fetched = (path, query) => fetchedView(`resistivity${path}`, query);

// The same columns, with only the rows that pass.
export function where(columns, passes) {
  const lists = Object.entries(columns).filter(([, list]) => Array.isArray(list));
  return Object.fromEntries(lists.map(([name, list]) => [name, list.filter((_, i) => passes(i))]));
}

export const dots = (x, y, marker, hovertext, more) => ({
  ...{ mode: "markers", x, y, marker, hovertext, cliponaxis: false },
  hoverinfo: hovertext ? "text" : "skip",
  ...more,
});

export const curve = (x, y, line, more) => ({
  mode: "lines",
  x,
  y,
  line,
  hoverinfo: "skip",
  ...more,
});

// A line right across a plot.
export const level = (y, color, dash = "dash") => ({
  ...{ type: "line", xref: "paper", x0: 0, x1: 1, y0: y, y1: y },
  line: { color, dash, width: 2 },
});
