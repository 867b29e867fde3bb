// The readings behind a finding: the worst side by side with their witnesses, and where all lie.
import { counted, element, redraw } from "../dom.js";
import { axis, colour } from "../plot.js";
import { curve, dots, fetched, figure } from "./figure.js";
import { drawDecays } from "./ip.js";
import { clamped, prefixed, rounded, signed } from "./numbers.js";
import { cross, viewOf } from "./section.js";

const WIDEST_PCT = 150;
const SIDES = ["As first measured", "Reciprocal"];
const ABOUT_IP = ["bad-decay", "ip-reciprocity"];
const DISAGREEMENTS = ["outlier", "reciprocity"];
const WITH_FIELD = [...DISAGREEMENTS, "no-value", "polarisation", "unchecked"];

export function accused(kind) {
  const curves = figure("decays", "The decays");
  const table = element("table", { className: "ert-worst" });
  const worst = element("section", { className: "ert-figure", hidden: true }, table);
  const apart = figure("sides", "How far apart they are");
  const places = figure("places", "Where they lie", "middle");
  async function show() {
    const answer = await fetched("/evidence", { kind });
    worst.hidden = !answer.count;
    if (!answer.count) return [curves, apart, places].forEach(({ hide }) => hide());
    redraw(table, [answer.count, answer.worst], () => tabled(answer, kind));
    if (answer.decays) await drawDecays(curves, answer.decays, "The worst");
    if (DISAGREEMENTS.includes(kind)) await drawSides(apart, answer.worst);
    return drawPlaces(places, answer);
  }
  return { parts: [curves.root, worst, apart.root, places.root], show };
}

function tabled({ count, worst }, kind) {
  const ip = ABOUT_IP.includes(kind);
  const signs = kind === "negative-resistivity";
  const expects = WITH_FIELD.includes(kind) && worst.some((pair) => pair.expected_ohm !== null);
  const cell = (value, ...notes) => {
    const spans = notes.filter(Boolean).map((note) => element("span", {}, note));
    return element("td", {}, element("b", {}, value), ...spans);
  };
  const valueOf = ({ ohm, ohm_m, mv_v }) => {
    if (ip) return mv_v === null ? "No value" : `${rounded(mv_v)} mV/V`;
    return signs ? `${rounded(ohm_m)} Ω m` : prefixed(ohm, "Ω");
  };
  const signalOf = ({ voltage_v: volts, current_a: amps }) =>
    volts !== null && `${prefixed(volts, "V")}${amps === null ? "" : ` at ${prefixed(amps, "A")}`}`;
  const side = (one, absent, remark) => {
    if (!one) return cell("–", ...absent, remark);
    const hasty = kind === "polarisation" && one.charged && `${one.charged} had just carried current`;
    return cell(valueOf(one), one.name, hasty || signalOf(one), remark);
  };
  const field = ({ expected_ohm: ohm, sigma_ohm: sigma }) =>
    ohm === null ? cell("–") : cell(prefixed(ohm, "Ω"), `± ${prefixed(sigma ?? 0, "Ω")}`);
  const row = (pair, i) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, String(i + 1)),
      side(pair.sides[0], [pair.name, "no value"], pair.two_jobs && "one electrode has two jobs"),
      side(pair.sides[1], ["none"]),
      ...(expects ? [field(pair)] : []),
    );
  const heads = ["No.", ...SIDES, ...(expects ? ["The field expects"] : [])];
  const all = counted(count, "reading");
  return [
    element("caption", {}, worst.length < count ? `${worst.length} of the ${all}` : `The ${all}`),
    element("thead", {}, element("tr", {}, ...heads.map((h) => element("th", { scope: "col" }, h)))),
    element("tbody", {}, ...worst.map(row)),
  ];
}

// Each side as a departure from what the field expects, or with no field from their mean size.
function drawSides(figure, worst) {
  const byField = worst.every((pair) => pair.expected_ohm);
  const rows = worst.map(({ sides, expected_ohm }) => {
    const known = sides.filter(Boolean).map((side) => side.ohm);
    const size = known.reduce((sum, ohm) => sum + Math.abs(ohm) / known.length, 0);
    const middle = byField ? expected_ohm : Math.sign(known[0]) * size;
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
    const labels = rows.map((row) => row[way] === null ? "" : `${name}: ${signed(row[way])} %`);
    const showlegend = rows.some((row) => row[way] !== null);
    return dots(rows.map((row) => drawn(row[way])), ranks, markers[way], labels, { name, showlegend });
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
    most === WIDEST_PCT && "Wilder ones are drawn at the edge.",
  );
  const zero = { zeroline: true, zerolinecolor: colour("ink"), zerolinewidth: 2 };
  const title = byField ? "From what the field expects (%)" : "From their mean (%)";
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
  const numbered = { mode: "markers+text", textposition: "top center" };
  numbered.text = marked.rank.map((rank) => (rank ? `<b>${rank}</b>` : ""));
  figure.say(
    "✕ marks them among the other readings, with the numbers of the table.",
    marked.name.length < answer.count && `${marked.name.length} of ${answer.count} are drawn.`,
  );
  const traces = [
    dots(...view.at(others), { size: 4, color: colour("faint") }),
    dots(...view.at(marked), cross(marked.name.length > 60 ? 8 : 13), marked.name, numbered),
  ];
  return figure.draw(traces, { margin: { l: 50, r: 10, t: 25, b: 45 }, ...view.layout });
}
