// The travel-time field of a line, over midpoint and offset.
import { fetched } from "../api.js";
import { axis } from "../plot.js";
import { NO_FIELD, stars } from "./figure.js";
import { sheet } from "./sheet.js";

export function field(refresh) {
  const plot = sheet("field", "Travel-time field", refresh);
  async function show() {
    const grid = await fetched("field");
    if (grid.kind !== "line") return plot.explain(NO_FIELD);
    plot.say("Trigger errors are taken off. It is blank far from any pick.");
    const shots = stars("Shot point", grid.shots.x, grid.shots.x.map(() => 0));
    const axes = { xaxis: axis("Midpoint (m)"), yaxis: axis("Offset (m)") };
    return plot.draw(grid, (row) => grid.y[row], [shots], axes);
  }
  return { parts: [plot.controls, plot.root], show };
}
