// The measured pseudosection so far, only to look at.
import { latestOnly } from "../api.js";
import { fetched, figure } from "./figure.js";
import { resistivityScale } from "./scales.js";
import { drawResistivity, viewOf } from "./section.js";

export function mount(container) {
  const plot = figure("latest", "Apparent resistivity", "middle");
  container.append(plot.root);
  return latestOnly(async () => {
    const spread = await fetched("/measured");
    if (spread.reason) return plot.explain(spread.reason);
    const { measured } = spread;
    const view = viewOf(spread, [measured, ...(spread.is_line ? [] : [spread.stakes])]);
    return drawResistivity(plot, view, measured, resistivityScale(measured), ["Apparent resistivity."]);
  });
}
