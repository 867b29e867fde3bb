// One electrode's contact tests, and the loops of the readings that it drove.
import { colour } from "../plot.js";
import { dots, level, where } from "./figure.js";
import { prefixed, quantiles, rounded } from "./numbers.js";
import { countAxis, logAxis } from "./scales.js";
import { cross } from "./section.js";

export function drawTests(figure, tests) {
  if (!tests.order.length) return figure.hide();
  const loops = tests.is_loop.includes(true);
  const usual = tests.usual_ohm && tests.usual_ohm * (loops ? 2 : 1);
  const known = [...tests.ohm, usual].filter((ohm) => ohm > 0).map((ohm) => ohm / 1000);
  const [low, high] = known.length ? quantiles(known, 0, 1) : [1, 1];
  // Tests with no number get a row of their own, above or below the rest.
  const beyond = Math.max(1.5, (high / low) ** 0.2);
  const [bottom, top] = [low / beyond, high * beyond];
  const rows = tests.ohm.map((ohm, i) => {
    if (ohm) return [ohm / 1000, prefixed(ohm, "Ω")];
    return tests.failed[i] ? [top, "Open"] : [bottom, "Flowed"];
  });
  const trace = (name, marker, passes) => {
    const some = where({ ...tests, rows }, passes);
    const said = ([, words], i) => `${words}${some.other[i] ? `, with ${some.other[i]}` : ""}`;
    const y = some.rows.map(([kilo]) => kilo);
    return dots(some.order, y, { size: 10, ...marker }, some.rows.map(said), { name });
  };
  const passed = (inReading) => (i) => tests.in_reading[i] === inReading && !tests.failed[i];
  const wordy = new Map(rows.filter((_, i) => !tests.ohm[i]));
  const yaxis = logAxis("Resistance (kΩ)", [...known, ...wordy.keys()]);
  const numbered = yaxis.tickvals.filter(
    (kilo) => known.length && kilo > low / beyond ** 0.5 && kilo < high * beyond ** 0.5,
  );
  yaxis.tickvals = [...numbered, ...wordy.keys()];
  yaxis.ticktext = [...numbered.map((kilo) => rounded(kilo)), ...wordy.values()];
  figure.say(
    usual && `The dashes are at the usual ${loops ? "loop" : "contact"}, ${prefixed(usual, "Ω")}.`,
    loops && "A loop holds its partner's contact too.",
    wordy.has(bottom) && "Flowed: current went in, and the meter gave no resistance.",
  );
  const traces = [
    trace("Contact test", { symbol: "square", size: 13, color: colour("accent") }, passed(false)),
    trace("Loop in a reading", { color: colour("ink") }, passed(true)),
    trace("Failed", cross(14), (i) => tests.failed[i]),
  ];
  return figure.draw(traces, {
    showlegend: true,
    shapes: usual ? [level(usual / 1000, colour("faint"))] : [],
    xaxis: countAxis("Test or injection", tests.order),
    yaxis,
  });
}
