// The field of a line, cut with one shot, receiver, offset or midpoint held.
import { fetched } from "../api.js";
import { axis, colour } from "../plot.js";
import { oneOf, reduction, row, slider } from "./controls.js";
import { banded, dots, figure, inMs } from "./figure.js";

export const KINDS = { shot: "Shot", receiver: "Receiver", offset: "Offset", midpoint: "Midpoint" };
const FREE = { shot: "Receiver", receiver: "Shot", offset: "Midpoint", midpoint: "Offset" };

export const usualOffset = ({ offset_m, spacing_m }) =>
  spacing_m * Math.max(1, Math.round(offset_m[1] / 4 / spacing_m));

export function slices(refresh) {
  const plot = figure("slice", "A slice of the field", "tall");
  const kind = oneOf("Held in common", KINDS, refresh);
  const reduced = reduction(refresh);
  const held = Object.fromEntries(
    Object.entries(KINDS).map(([name, words]) => [name, slider(words, " m", refresh)]),
  );
  async function show({ survey }) {
    const { along_m, spacing_m, middle } = survey;
    held.shot.span(along_m, spacing_m / 2, survey.shots.at(-1).source_along_m);
    held.receiver.span(along_m, spacing_m, middle.along_m);
    held.offset.span(survey.offset_m, spacing_m, usualOffset(survey));
    held.midpoint.span(along_m, spacing_m / 2, middle.along_m);
    for (const [name, { root }] of Object.entries(held)) root.hidden = name !== kind.value;
    const free = FREE[kind.value];
    const cut = await fetched("field/slice", { kind: kind.value, at_m: held[kind.value].read() });
    if (cut.reason) return plot.explain(cut.reason);
    const timesOf = ({ time_s, offset_m }) => time_s.map((time, k) => reduced.inMs(time, offset_m[k]));
    const traces = [
      ...banded("Field", cut.along_m, timesOf(cut), cut.sigma_s.map(inMs)),
      dots("Picks", cut.picks.along_m, timesOf(cut.picks), { color: colour("ink") }),
    ];
    plot.say(
      "Two sigmas are shaded. Trigger errors are taken off.",
      !cut.picks.along_m.length && "No pick lies in this slice: the field fills it in.",
    );
    return plot.draw(traces, { showlegend: true, xaxis: axis(`${free} (m)`), yaxis: axis(reduced.title()) });
  }
  const sliders = Object.values(held).map(({ root }) => root);
  return { parts: [row(kind.root, ...sliders, reduced.root), plot.root], show };
}
