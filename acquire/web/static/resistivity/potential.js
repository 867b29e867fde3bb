// The potential on the ground, with one amp going in at a chosen electrode.
import { axis, colour } from "../plot.js";
import { electrodeChooser, offer } from "./choices.js";
import { dots, fetched, figure, where } from "./figure.js";
import { padded, quantiles, rounded, usualRange } from "./numbers.js";
import { linear, logarithmic } from "./scales.js";
import { topView } from "./section.js";

const UNIT = "Potential (V per A)";
const NO_REMOTE = "With no remote electrode, its shape is better known than its level.";

// On an area, the places are the nodes of a grid.
function shaded({ x, y, ohm }, text) {
  const scale = ohm.every((value) => value > 0)
    ? logarithmic(UNIT, padded(ohm.map(Math.log10), 0))
    : linear(UNIT, usualRange(ohm, 1e-6));
  const { color: z, cmin: zmin, cmax: zmax, ...bar } = scale(ohm);
  return { type: "heatmap", x, y, z, zmin, zmax, text, hoverinfo: "text", ...bar };
}

export function potential(refresh) {
  const plot = figure("potential", "Potential round one electrode", "tall");
  const { select, row } = electrodeChooser("Current in at", refresh);

  async function show() {
    const all = await fetched("/electrodes");
    if (all.reason) return plot.explain(all.reason);
    const placed = where(all, (i) => all.x[i] !== null);
    const [[x], [y]] = [quantiles(placed.x, 0.5), quantiles(placed.y, 0.5)];
    const apart = placed.number.map((_, i) => Math.hypot(placed.x[i] - x, placed.y[i] - y));
    const middle = placed.number[apart.indexOf(Math.min(...apart))];
    offer(
      select,
      placed.number.map((e) => [e, `Electrode ${e}`]),
      middle,
    );
    const electrode = select.value;
    const answer = await fetched("/potential", { electrode });
    if (answer.reason) return plot.explain(answer.reason);
    const points = where(answer, (i) => answer.ohm[i] !== null && answer.sigma_ohm[i] !== null);
    const labels = points.ohm.map(
      (v, i) => `${rounded(v)} ± ${rounded(points.sigma_ohm[i], 2)} V/A`,
    );
    const star = { symbol: "star", size: 20, color: colour("ink") };
    star.line = { color: colour("paper"), width: 1 };
    const source = (y) => dots(answer.source.x, y, star, [`Electrode ${electrode}`]);
    plot.say(`★ is electrode ${electrode}. Read from the field.`, !answer.has_remote && NO_REMOTE);
    if (!answer.is_line) {
      const { layout } = topView([points, answer.source]);
      return plot.draw([shaded(points, labels), source(answer.source.y)], layout);
    }
    const error_y = { array: points.sigma_ohm, color: colour("faint"), width: 0 };
    const values = dots(points.x, points.ohm, { size: 8, color: colour("accent") }, labels, {
      error_y,
    });
    return plot.draw([values, source([0])], { xaxis: axis("Distance (m)"), yaxis: axis(UNIT) });
  }
  row.classList.add("ert-wide");
  return { parts: [row, plot.root], show };
}
