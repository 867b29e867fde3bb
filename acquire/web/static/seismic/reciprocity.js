// The mismatch of every reciprocal pair, before and after trigger errors are taken off.
import { fetched } from "../api.js";
import { counted, element } from "../dom.js";
import { asText, axis } from "../plot.js";
import { figure, ms, scale } from "./figure.js";

const LEAST_TOP_MS = 2;
const MOST_LABELS = 10;

function drawMatrix(plot, shots, { mismatch_s }, zmax) {
  const labels = shots.map(({ label }) => asText(label));
  const places = [...labels.keys()];
  const tickvals = places.filter((k) => k % Math.ceil(labels.length / MOST_LABELS) === 0);
  const ticks = { tickvals, ticktext: tickvals.map((k) => labels[k]), showgrid: false, constrain: "domain" };
  const matrix = {
    ...{ type: "heatmap", x: places, y: places, zmin: 0, zmax, hoverongaps: false, hoverinfo: "text" },
    z: mismatch_s.map((row) => row.map((time) => (time === null ? null : 1000 * Math.abs(time)))),
    text: mismatch_s.map((row, i) =>
      row.map((time, k) => (time === null ? "" : `Shot ${labels[i]} less shot ${labels[k]}: ${ms(time)}`)),
    ),
    ...scale("Mismatch (ms)"),
  };
  const yaxis = axis("Shot", { ...ticks, scaleanchor: "x", autorange: "reversed" });
  return plot.draw([matrix], { xaxis: axis("Against shot", ticks), yaxis });
}

export function reciprocity() {
  const before = figure("before", "Reciprocity, as recorded");
  const after = figure("after", "With trigger errors taken off");
  async function show() {
    const answer = await fetched("field/reciprocity");
    after.root.hidden = !answer.pair_count;
    if (!answer.pair_count) return before.explain("There is no reciprocal pair: that needs two shots inside the spread.");
    // One scale for both, set by the good pairs, so that a gross error does not hide a small one.
    const top = Math.max(LEAST_TOP_MS, Math.ceil(2000 * answer.after.p95_s));
    const sizes = ({ median_s, p95_s }) => `Median ${ms(median_s)}; 95% within ${ms(p95_s)}.`;
    const key = `Yellow is ${top} ms or more. A bright cross is one bad trigger.`;
    before.say(`${counted(answer.pair_count, "pair")}.`, sizes(answer.before), key);
    after.say(sizes(answer.after), "What is left is in the picks.");
    await drawMatrix(before, answer.shots, answer.before, top);
    await drawMatrix(after, answer.shots, answer.after, top);
  }
  return { parts: [element("div", { className: "abreast" }, before.root, after.root)], show };
}
