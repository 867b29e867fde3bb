// One electrode through the day: its contact, and how its readings fit.
import { counted } from "../dom.js";
import { axis, colour } from "../plot.js";
import { drawTests } from "./contact-history.js";
import { dots, fetched, figure, level, where } from "./figure.js";
import { clamped, rounded, sampled, signed } from "./numbers.js";
import { countAxis } from "./scales.js";
import { cross } from "./section.js";

const WIDEST_PCT = 150;

export function history({ contactFirst = false } = {}) {
  const misfits = figure("misfits", "Its readings, in the order measured", "middle");
  const contacts = figure("contact-history", "Its contact, in the order tested", "middle");
  async function show(electrode) {
    const answer = await fetched("/history", { electrode });
    if (answer.reason) return [misfits, contacts].forEach(({ hide }) => hide());
    await drawMisfits(misfits, answer);
    await drawTests(contacts, answer.contacts);
    misfits.root.dataset.electrode = electrode;
  }
  const parts = [misfits.root, contacts.root];
  return { parts: contactFirst ? parts.reverse() : parts, show };
}

function drawMisfits(figure, { electrode, readings, median_pct: usual, limit_pct: limit }) {
  if (!readings.count) return figure.explain(`No reading uses electrode ${electrode}.`);
  const all = counted(readings.count, "reading");
  const misfits = [...readings.reciprocal_pct, ...readings.field_pct].filter((pct) => pct !== null);
  if (!misfits.length && !readings.valued.includes(false)) {
    return figure.explain(`Nothing can check its ${all} yet: no reciprocal, and no field.`);
  }
  const most = clamped(Math.max(...misfits.map(Math.abs)), 2 * limit, WIDEST_PCT);
  const trace = (name, marker, pct, passes) => {
    const some = where({ ...readings, pct }, passes);
    const said = (value, i) => `${some.name[i]}: ${some.valued[i] ? `${signed(value)} %` : "none"}`;
    const y = some.pct.map((value) => clamped(value ?? 0, -most, most));
    return dots(some.order, y, { size: 9, ...marker }, some.pct.map(said), { name });
  };
  const current = (name, marker, pct) =>
    trace(name, marker, pct, (i) => pct[i] !== null && !readings.replaced[i]);
  const best = readings.reciprocal_pct.map((pct, i) => pct ?? readings.field_pct[i]);
  const stale = (i) => readings.replaced[i] && (best[i] !== null || !readings.valued[i]);
  const diamond = { symbol: "diamond-open", color: colour("accent"), line: { width: 2 } };
  const traces = [
    trace("Since repeated", { symbol: "circle-open", color: colour("faint") }, best, stale),
    current("Misfit to predicted", diamond, readings.field_pct),
    current("From its reciprocal", { color: colour("ink") }, readings.reciprocal_pct),
    trace("No value", cross(12), best, (i) => !readings.valued[i] && !readings.replaced[i]),
  ];
  const medians = Object.entries({ reciprocal: "their reciprocals", field: "the field" })
    .filter(([reference]) => usual[reference] !== null)
    .map(([reference, words]) => `${rounded(usual[reference], 2)} % from ${words}`);
  figure.say(
    `Electrode ${electrode} is in ${all}.`,
    medians.length && `The median is ${medians.join(", and ")}.`,
    `The dashes are at ±\u00a0${rounded(limit)} %.`,
    most === WIDEST_PCT && "Wilder ones are drawn at the edge.",
    sampled(readings.order.length, readings.count),
  );
  return figure.draw(traces, {
    showlegend: true,
    shapes: [level(limit, colour("faint")), level(-limit, colour("faint"))],
    xaxis: countAxis("Its readings, counted", readings.order),
    yaxis: axis("Misfit (%)", { range: [-1.1 * most, 1.1 * most] }),
  });
}
