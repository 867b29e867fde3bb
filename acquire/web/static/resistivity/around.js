// One electrode's readings in the pseudosection, where a fault of its own shows as a streak.
import { colour } from "../plot.js";
import { dots, fetched, figure, where } from "./figure.js";
import { sampled } from "./numbers.js";
import { resistivityScale } from "./scales.js";
import { drawResistivity, viewOf } from "./section.js";

// `other` is the electrode that it seems to be swapped with, if any.
export function around(electrode, other) {
  const logged = figure("around", other ? "Numbered as logged" : "Its readings among the rest");
  const mended = figure("swapped", `With ${electrode} and ${other} in each other's places`);
  async function show() {
    const answer = await fetched("/around", { electrode, ...(other && { other }) });
    if (answer.reason) return [logged, mended].forEach(({ hide }) => hide());
    const { as_logged: asLogged, swapped, uses } = answer;
    const view = viewOf(answer, [asLogged, swapped ?? asLogged]);
    const scale = resistivityScale(asLogged);
    const draw = (plot, points, meaning) => {
      const whose = other ? `${electrode} or ${other}` : electrode;
      const notes = [`Dotted readings use ${whose}.`, meaning, sampled(uses.length, points.count)];
      const dot = { size: 6, color: colour("paper"), line: { color: colour("ink"), width: 1 } };
      const marks = dots(...view.at(where(points, (i) => uses[i])), dot);
      // Colours are what is compared here, so a flagged reading keeps its own.
      const coloured = { ...points, sound: uses.map(() => true) };
      return drawResistivity(plot, view, coloured, scale, notes, [marks]);
    };
    await draw(logged, asLogged, "They should look like their neighbours.");
    return swapped && draw(mended, swapped, "If the streaks have gone, the two are swapped.");
  }
  return { parts: [logged.root, mended.root], show };
}
