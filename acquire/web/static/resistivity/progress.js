// How far the sequence has got.
import { counted } from "../dom.js";
import { colour } from "../plot.js";
import { dots, fetched, figure } from "./figure.js";
import { sampled } from "./numbers.js";
import { linear } from "./scales.js";
import { drawColoured, viewOf } from "./section.js";

const MOST_FILES = 6;

const ring = () => ({ symbol: "circle-open", size: 26, color: colour("ink"), line: { width: 3 } });

export function progress() {
  const plan = figure("spread", "The meter's sequence");
  const order = figure("order", "The order of the readings");
  async function show() {
    const answer = await fetched("/progress");
    if (answer.spread) await drawSpread(plan, answer.spread);
    else plan.hide();
    if (answer.order) await drawOrder(order, answer.order, answer.runs);
    else order.hide();
  }
  return { parts: [plan.root, order.root], show };
}

function drawSpread(figure, spread) {
  const { made, repeated, to_do: left, latest } = spread;
  const view = viewOf(spread, [made, repeated, left]);
  const trace = (name, points, marker, more) =>
    dots(...view.at(points), marker, points.name, { name, ...more });
  figure.say(
    `Spread ${spread.number}${spread.ended ? " has ended" : ""}:`,
    `${made.count + repeated.count} made, ${repeated.count} of them repeated,`,
    `and ${left.count} still to do.`,
    spread.left_out && `The crew has left out ${spread.left_out}.`,
    "A reading and its reciprocal share a place.",
  );
  const outline = { color: colour("ink"), width: 1 };
  const traces = [
    trace("To do", left, { symbol: "square-open", size: 12, color: colour("faint") }),
    trace("Made", made, { size: 7, color: colour("good") }),
    trace("Repeated", repeated, {
      symbol: "diamond",
      size: 12,
      color: colour("watch"),
      line: outline,
    }),
    trace("Latest", latest, ring()),
  ];
  return figure.draw(traces, { showlegend: true, ...view.layout });
}

function drawOrder(figure, points, runs) {
  if (!points.order.length) return figure.explain("None of the readings can be placed.");
  const view = viewOf(points, [points]);
  const [x, y] = view.at(points).map((values) => values.slice(-1));
  const said = ({ file, count }) => `${counted(count, "reading")} in ${file}`;
  const files = runs.slice(-MOST_FILES).map(said);
  if (runs.length > MOST_FILES) files.unshift("…");
  figure.say(
    `${files.join(", ")}.`,
    "The ring is the latest. A reciprocal covers the reading that it checks.",
    sampled(points.order.length, points.count),
  );
  const colours = linear("Reading", [1, Math.max(2, points.count)])(points.order);
  const labels = points.order.map((number, i) => `Reading ${number}: ${points.name[i]}`);
  return drawColoured(figure, view, points, colours, labels, () => [dots(x, y, ring())]);
}
