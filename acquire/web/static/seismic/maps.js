// The field of an areal survey, as a map with one shot, receiver, offset or midpoint held.
import { fetched } from "../api.js";
import { colour } from "../plot.js";
import { oneOf, row, slider, stepper } from "./controls.js";
import { dots, onTheGround, stars } from "./figure.js";
import { sheet } from "./sheet.js";
import { KINDS, usualOffset } from "./slices.js";

const WORDS = {
  shot: "Times from the ringed shot point.",
  receiver: "Times to the ringed place, from a shot anywhere.",
  offset: "Times over this offset, at each midpoint. The azimuth is clockwise from the y axis.",
  midpoint: "Times across this midpoint, in each direction. Circles mean the same velocity each way.",
};

function marksOf({ shots, receivers }, place) {
  const quiet = { hovertemplate: null, hoverinfo: "skip" };
  const geophone = { size: 4, color: colour("paper"), line: { color: colour("ink"), width: 1 } };
  const ring = { symbol: "circle-open", size: 26, color: colour("redo"), line: { width: 4 } };
  return [
    dots("Geophones", receivers.x, receivers.y, geophone, quiet),
    stars("Shot point", shots.x, shots.y, 9),
    ...(place ? [dots("Held", [place[0]], [place[1]], ring, quiet)] : []),
  ];
}

export function maps(refresh) {
  const plot = sheet("map", "A map slice of the field", refresh);
  const kind = oneOf("Held in common", KINDS, refresh);
  const shot = stepper("Shot point", refresh);
  const [x, y, offset] = ["x", "y", "Offset"].map((words) => slider(words, " m", refresh));
  const azimuth = slider("Azimuth", "°", refresh);
  const needs = { shot: [shot], receiver: [x, y], offset: [offset, azimuth], midpoint: [x, y] };
  const controls = [shot, x, y, offset, azimuth];

  async function show({ survey }) {
    const held = kind.value;
    shot.offer(survey.shots.map(({ id, label }) => [id, label]), survey.shots.at(-1).id);
    x.span(survey.x_m, survey.spacing_m, survey.middle.x_m);
    y.span(survey.y_m, survey.spacing_m, survey.middle.y_m);
    offset.span(survey.offset_m, survey.spacing_m, usualOffset(survey));
    azimuth.span([0, 180], 5, survey.azimuth_deg);
    for (const control of controls) control.root.hidden = !needs[held].includes(control);
    const { source } = survey.shots.find(({ id }) => id === shot.select.value);
    const [x_m, y_m] = held === "shot" ? source : [x.read(), y.read()];
    const query = held === "offset" ? { offset_m: offset.read(), azimuth_deg: azimuth.read() } : { x_m, y_m };
    const grid = await fetched("field/map", { kind: held, ...query });
    if (grid.reason) return plot.explain(grid.reason);
    plot.say(WORDS[held], "It is blank far from any pick.");
    const offsetAt = (row, column) => grid.offset_m[row][column];
    if (held === "midpoint") return plot.draw(grid, offsetAt, [], onTheGround("Offset in x (m)", "Offset in y (m)"));
    return plot.draw(grid, offsetAt, marksOf(grid, held !== "offset" && [x_m, y_m]), onTheGround());
  }
  return { parts: [row(kind.root, ...controls.map(({ root }) => root)), plot.controls, plot.root], show };
}
