// One file against those before it: the evidence for drift, and for cables turned round.
import { counted } from "../dom.js";
import { axis, colour } from "../plot.js";
import { curve, dots, fetched, figure, level } from "./figure.js";
import { countAxis } from "./history.js";
import { clamped, padded, quantiles, rounded, signed } from "./numbers.js";
import { logAxis } from "./scales.js";

const labelsOf = ({ name, change_pct }) => change_pct.map((pct, i) => `${name[i]}: ${signed(pct)} %`);

export function drift({ file }) {
  const plot = figure("drift", "Against the same readings, made earlier");
  async function show() {
    const { reason, as_logged: run } = await fetched("/runs", { file });
    if (!run?.count) return plot.explain(reason ?? "It shares no reading with earlier files.");
    const [low, high] = padded([0, ...quantiles(run.change_pct, 0.02, 0.98)], 0.25, 1);
    const y = run.change_pct.map((pct) => clamped(pct, low, high));
    plot.say(
      `The dashes are the median of ${counted(run.count, "reading")}: ${signed(run.median_pct)} %.`,
      "With no drift they would scatter about zero.",
    );
    return plot.draw([dots(run.order, y, { size: 7, color: colour("accent") }, labelsOf(run))], {
      shapes: [level(0, colour("ink"), "solid"), level(run.median_pct, colour("ink"))],
      xaxis: countAxis("Reading in the file", run.order),
      yaxis: axis("Change (%)", { range: [low, high] }),
    });
  }
  return { parts: [plot.root], show };
}

export function turned({ file, value: takeOuts }) {
  const logged = figure("as-logged", "Numbered as logged");
  const renumbered = figure("turned", `Turned round, so that 1 is ${takeOuts}`);
  async function show() {
    const answer = await fetched("/runs", { file, take_outs: takeOuts });
    if (answer.reason) return logged.explain(answer.reason);
    const both = [answer.as_logged, answer.turned];
    const sizes = both.flatMap((run) => [...run.ohm, ...run.before_ohm].map(Math.abs));
    await drawAgainst(logged, answer.as_logged, sizes);
    return drawAgainst(renumbered, answer.turned, sizes);
  }
  return { parts: [logged.root, renumbered.root], show };
}

function drawAgainst(figure, run, sizes) {
  if (!run.count) return figure.explain("So numbered, it shares no reading with earlier files.");
  const [x, y] = [run.before_ohm, run.ohm].map((values) => values.map(Math.abs));
  const ends = quantiles(sizes, 0, 1);
  figure.say(
    `${counted(run.count, "reading")} differ from the earlier ones by a median of`,
    `${rounded(run.median_size_pct, 2)} %. Those that agree lie on the line.`,
  );
  const traces = [
    dots(x, y, { size: 7, color: colour("accent") }, labelsOf(run)),
    curve(ends, ends, { color: colour("ink"), width: 1 }),
  ];
  return figure.draw(traces, {
    xaxis: logAxis("Earlier (Ω)", sizes),
    yaxis: logAxis("This file (Ω)", sizes),
  });
}
