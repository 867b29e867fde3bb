// How many picks each midpoint has.
import { fetched } from "../api.js";
import { axis, colour } from "../plot.js";
import { NO_FIELD, figure, onTheGround, scale } from "./figure.js";

export function fold() {
  const bars = figure("fold", "Fold", "middle");
  const cells = figure("coverage", "Picks in each cell");
  async function show() {
    const answer = await fetched("field/fold");
    const isLine = answer.kind === "line";
    bars.root.hidden = !isLine;
    if (answer.kind === "none") return cells.explain(NO_FIELD);
    const tally = `${answer.picks} of ${answer.traces} traces have a pick.`;
    if (isLine) {
      const bar = (name, y, tint) => ({
        ...{ type: "bar", name, x: answer.midpoint_m, y, marker: { color: colour(tint) } },
        hovertemplate: `%{x:.1f} m: %{y} ${name.toLowerCase()}<extra></extra>`,
      });
      const unpicked = answer.recorded.map((count, k) => count - answer.picked[k]);
      const hatched = { color: colour("redo"), pattern: { shape: "/", size: 5, bgcolor: colour("paper") } };
      bars.say(tally);
      await bars.draw([bar("Picked", answer.picked, "accent"), { ...bar("Unpicked", unpicked), marker: hatched }], {
        ...{ barmode: "stack", bargap: 0.1, showlegend: true },
        ...{ xaxis: axis("Midpoint (m)"), yaxis: axis("Traces") },
      });
    }
    const grid = {
      ...{ type: "heatmap", x: answer.x, y: answer.y, zmin: 0, hoverongaps: false, ...scale("Picks") },
      z: answer.fold.map((row) => row.map((count) => count || null)),
      zmax: Math.max(...answer.fold.flat(), 1),
      hovertemplate: "%{z} picks<extra></extra>",
    };
    cells.say(!isLine && tally, "A blank cell has none.");
    const axes = isLine
      ? { xaxis: axis("Midpoint (m)"), yaxis: axis("Offset (m)") }
      : onTheGround("Midpoint x (m)", "Midpoint y (m)");
    return cells.draw([grid], axes);
  }
  return { parts: [bars.root, cells.root], show };
}
