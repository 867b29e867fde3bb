// One electrode's readings in the pseudosection, where a fault of its own shows as a streak.
import { dots, fetched, figure, where } from "./figure.js";
import { sampled } from "./numbers.js";
import { resistivityScale } from "./scales.js";
import { drawResistivity, viewOf } from "./section.js";

// `pair` is two electrodes that seem to be swapped.
export function around(pair) {
  const logged = figure("around", pair ? "Numbered as logged" : "Its readings among the rest");
  const mended = figure("swapped", "With the two in each other's places");
  async function show(chosen) {
    const [electrode, other] = pair ?? [chosen];
    const answer = await fetched("/around", { electrode, ...(other && { other }) });
    if (answer.reason) return [logged, mended].forEach(({ hide }) => hide());
    const { as_logged: asLogged, swapped, uses } = answer;
    const view = viewOf(answer, [asLogged, swapped ?? asLogged]);
    const scale = resistivityScale(asLogged);
    const draw = (plot, points, meaning) => {
      const whose = other ? `${electrode} or ${other}` : electrode;
      const notes = [`Dotted readings use ${whose}.`, meaning, sampled(uses.length, points.count)];
      const its = where(points, (i) => uses[i] && points.ohm_m[i] > 0);
      const dot = { color: "#fff", line: { color: "#000", width: 1 } };
      const marks = (cell) => [dots(...view.at(its), { ...dot, size: Math.max(3, 0.4 * cell) })];
      // Colours are what is compared here, so a flagged reading keeps its own.
      const coloured = { ...points, sound: uses.map(() => true) };
      return drawResistivity(plot, view, coloured, scale, notes, marks);
    };
    await draw(logged, asLogged, "They should look like their neighbours.");
    return swapped && draw(mended, swapped, "If the streaks have gone, the two are swapped.");
  }
  return { parts: [logged.root, mended.root], show };
}
