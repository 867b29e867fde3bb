// How far readings are from their reciprocals, and the error model fitted to that.
import { counted } from "../dom.js";
import { colour } from "../plot.js";
import { curve, dots, fetched, figure, where } from "./figure.js";
import { prefixed, rounded, sampled } from "./numbers.js";
import { logAxis } from "./scales.js";
import { cross } from "./section.js";

const FINEST_PCT = 0.001; // a logarithmic axis has no place for a pair that agrees exactly

export function reciprocals() {
  const plot = figure("reciprocals", "Reciprocal errors", "tall");
  plot.root.classList.add("ert-wide");
  async function show() {
    const { reciprocals: pairs } = await fetched("/reciprocals");
    if (!pairs) return plot.hide();
    const drawn = (values) => values.map((pct) => Math.max(pct, FINEST_PCT));
    const trace = (name, marker, sound) => {
      const some = where(pairs, (i) => pairs.sound[i] === sound);
      const labels = some.error_pct.map((pct, i) => `${some.name[i]}: ${rounded(pct, 2)} %`);
      return dots(some.ohm, drawn(some.error_pct), marker, labels, { name });
    };
    const { ohm = [], error_pct: fitted = [], constant_ohm, slope_pct } = pairs.model ?? {};
    plot.say(
      `${counted(pairs.count, "pair")}, with a median of ${rounded(pairs.median_pct, 2)} %.`,
      pairs.model
        ? `One reading's error is ${prefixed(constant_ohm, "Ω")} + ${rounded(slope_pct, 2)} % of ` +
            "its size. The line is √2 times that, as it is for a difference."
        : "There are too few sound ones for an error model.",
      sampled(pairs.ohm.length, pairs.count),
    );
    const traces = [
      trace("OK", { size: 6, color: colour("accent") }, true),
      trace("Flagged", cross(), false),
      curve(ohm, drawn(fitted), { color: colour("ink"), width: 3 }, { name: "Error model" }),
    ];
    return plot.draw(traces, {
      showlegend: true,
      xaxis: logAxis("Resistance (Ω)", pairs.ohm),
      yaxis: logAxis("Difference (%)", drawn([...pairs.error_pct, ...fitted]), 8),
    });
  }
  return { parts: [plot.root], show };
}
