// The readings behind a finding: the worst side by side with their references, and where all lie.
import { element, redraw } from "../dom.js";
import { axis, colour } from "../plot.js";
import { curve, dots, fetched, figure, where } from "./figure.js";
import { drawDecays } from "./ip.js";
import { clamped, signed } from "./numbers.js";
import { cross, viewOf } from "./section.js";
import { SIDES, tabled } from "./worst.js";

const WIDEST_PCT = 150;
const DISAGREEMENTS = ["outlier", "reciprocity"];

export function accused(kind) {
  const curves = figure("decays", "The decays");
  const table = element("table", { className: "ert-worst" });
  const worst = element("section", { className: "ert-figure", hidden: true }, table);
  const apart = figure("sides", "How far apart they are");
  const places = figure("places", "Where they lie", "middle");
  async function show() {
    const answer = await fetched("/evidence", { kind });
    worst.hidden = !answer.count;
    if (!answer.count) {
      [curves, apart].forEach(({ hide }) => hide());
      return places.explain(answer.reason ?? "No reading has this fault now.");
    }
    redraw(table, [answer.count, answer.worst], () => tabled(answer, kind));
    const marked = kind === "bad-decay" ? "The worst" : "No. 1, both ways";
    if (answer.decays) await drawDecays(curves, answer.decays, marked);
    if (DISAGREEMENTS.includes(kind)) await drawSides(apart, answer.worst);
    return drawPlaces(places, answer);
  }
  return { parts: [curves.root, worst, apart.root, places.root], show };
}

// Each side as a departure from what the field expects; if it is unsure, from their mean size.
function drawSides(figure, worst) {
  const knows = (pair) => pair.sigma_ohm < Math.abs(pair.expected_ohm) / 2;
  const byField = worst.every((pair) =>
    pair.sides.includes(null) ? pair.expected_ohm : knows(pair),
  );
  const rows = worst.map(({ sides, expected_ohm }) => {
    const known = sides.filter(Boolean).map((side) => side.ohm);
    const size = known.reduce((sum, ohm) => sum + Math.abs(ohm) / known.length, 0);
    const middle = byField || known.length < 2 ? expected_ohm : Math.sign(known[0]) * size;
    return sides.map((side) => side && 100 * (side.ohm / middle - 1));
  });
  const most = clamped(Math.max(...rows.flat().map(Math.abs)), 5, WIDEST_PCT);
  const drawn = (pct) => (pct === null ? null : clamped(pct, -most, most));
  const ranks = worst.map((_, i) => i + 1);
  const markers = [
    { symbol: "circle", size: 15, color: colour("ink") },
    { symbol: "diamond-open", size: 16, color: colour("accent"), line: { width: 3 } },
  ];
  const sides = SIDES.map((name, way) => {
    const labels = rows.map((row) => (row[way] === null ? "" : `${name}: ${signed(row[way])} %`));
    const showlegend = rows.some((row) => row[way] !== null);
    return dots(
      rows.map((row) => drawn(row[way])),
      ranks,
      markers[way],
      labels,
      { name, showlegend },
    );
  });
  const links = curve(
    rows.flatMap((row) => [...row.map((pct) => drawn(pct ?? 0)), null]),
    ranks.flatMap((rank) => [rank, rank, null]),
    { color: colour("faint"), width: 2 },
    { showlegend: false },
  );
  figure.plot.style.height = `${150 + 34 * worst.length}px`;
  figure.say(
    byField && "The side that is further from zero is the likelier to be wrong.",
    !byField && worst.some(({ sides }) => sides.includes(null)) && "A lone one is from the field.",
    most === WIDEST_PCT && "Wilder ones are drawn at the edge.",
  );
  const zero = { zeroline: true, zerolinecolor: colour("ink"), zerolinewidth: 2 };
  const title = byField ? "From what the field expects (%)" : "From the pair's mean (%)";
  return figure.draw([links, ...sides], {
    showlegend: true,
    xaxis: axis(title, { range: [-1.12 * most, 1.12 * most], ...zero }),
    yaxis: axis("No.", { range: [worst.length + 0.6, 0.4], dtick: 1 }),
  });
}

function drawPlaces(figure, answer) {
  const { marked, others } = answer;
  if (!marked.name.length) return figure.hide();
  const view = viewOf(answer, [marked, others]);
  const ranked = where(marked, (i) => marked.rank[i]);
  const rest = where(marked, (i) => !marked.rank[i]);
  const disc = { size: 22, color: colour("redo"), line: { color: colour("paper"), width: 1 } };
  const numbered = { mode: "markers+text", textfont: { color: colour("paper") } };
  numbered.text = ranked.rank.map((rank) => `<b>${rank}</b>`);
  figure.say(
    "The numbers are those of the table.",
    rest.name.length && "✕ marks the rest of them.",
    marked.name.length < answer.count && `${marked.name.length} of ${answer.count} are drawn.`,
  );
  const traces = [
    dots(...view.at(others), { size: 4, color: colour("faint"), opacity: 0.5 }),
    dots(...view.at(rest), cross(rest.name.length > 60 ? 7 : 11), rest.name),
    dots(...view.at(ranked), disc, ranked.name, numbered),
  ];
  return figure.draw(traces, { margin: { l: 50, r: 10, t: 25, b: 45 }, ...view.layout });
}
