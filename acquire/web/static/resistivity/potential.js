// The potential on the ground, with one amp going in at a chosen electrode.
import { axis, colour } from "../plot.js";
import { electrodeChooser, offer } from "./choices.js";
import { dots, fetched, figure, where } from "./figure.js";
import { padded, rounded } from "./numbers.js";
import { linear, logarithmic } from "./scales.js";
import { drawColoured, topView } from "./section.js";

const UNIT = "Potential (V per A)";
const NO_REMOTE = "With no remote electrode, its shape is better known than its level.";

export function potential(refresh) {
  const plot = figure("potential", "Potential round one electrode", "tall");
  const { select, row } = electrodeChooser("Current in at", refresh);

  async function show() {
    const all = await fetched("/electrodes");
    if (all.reason) return plot.explain(all.reason);
    const placed = where(all, (i) => all.x[i] !== null);
    const middle = placed.number[Math.floor(placed.number.length / 2)];
    offer(select, placed.number.map((e) => [e, `Electrode ${e}`]), middle);
    const electrode = select.value;
    const answer = await fetched("/potential", { electrode });
    if (answer.reason) return plot.explain(answer.reason);
    const points = where(answer, (i) => answer.ohm[i] !== null && answer.sigma_ohm[i] !== null);
    const labels = points.ohm.map((v, i) => `${rounded(v)} ± ${rounded(points.sigma_ohm[i], 2)} V/A`);
    const star = { symbol: "star", size: 20, color: colour("ink") };
    star.line = { color: colour("paper"), width: 1 };
    const source = (y) => dots(answer.source.x, y, star, [`Electrode ${electrode}`]);
    plot.say(`★ is electrode ${electrode}. Read from the field.`, !answer.has_remote && NO_REMOTE);
    if (!answer.is_line) {
      const scale = points.ohm.every((v) => v > 0)
        ? logarithmic(UNIT, padded(points.ohm.map(Math.log10), 0))
        : linear(UNIT, padded(points.ohm, 0));
      const view = topView([points, answer.source]);
      return drawColoured(plot, view, points, scale(points.ohm), labels, [source(answer.source.y)]);
    }
    const error_y = { array: points.sigma_ohm, color: colour("faint"), width: 0 };
    const values = dots(points.x, points.ohm, { size: 8, color: colour("accent") }, labels, { error_y });
    return plot.draw([values, source([0])], { xaxis: axis("Distance (m)"), yaxis: axis(UNIT) });
  }
  row.classList.add("ert-wide");
  return { parts: [row, plot.root], show };
}
