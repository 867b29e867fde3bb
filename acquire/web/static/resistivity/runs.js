// One file against those before it: the evidence for drift, and for cables turned round.
import { counted } from "../dom.js";
import { axis, colour } from "../plot.js";
import { dots, fetched, figure, level } from "./figure.js";
import { clamped, padded, quantiles, rounded, signed } from "./numbers.js";
import { countAxis } from "./scales.js";

const rangeOf = (changes) => padded([0, ...quantiles(changes, 0.05, 0.95)], 0.25, 1);

function drawChanges(figure, run, [low, high], ...shapes) {
  const y = run.change_pct.map((pct) => clamped(pct, low, high));
  const labels = run.change_pct.map((pct, i) => `${run.name[i]}: ${signed(pct)} %`);
  return figure.draw([dots(run.order, y, { size: 7, color: colour("accent") }, labels)], {
    shapes: [level(0, colour("ink"), "solid"), ...shapes],
    xaxis: countAxis("Reading in the file", run.order),
    yaxis: axis("From the earlier one (%)", { range: [low, high] }),
  });
}

export function drift({ file }) {
  const plot = figure("drift", "Against the same readings, made earlier");
  async function show() {
    const { reason, as_logged: run } = await fetched("/runs", { file });
    if (!run?.count) return plot.explain(reason ?? "It shares no reading with earlier files.");
    plot.say(
      `The dashes are the median of ${counted(run.count, "reading")}: ${signed(run.median_pct)} %.`,
      "With no drift they would scatter about zero.",
    );
    return drawChanges(plot, run, rangeOf(run.change_pct), level(run.median_pct, colour("ink")));
  }
  return { parts: [plot.root], show };
}

export function turned({ file, value: takeOuts }) {
  const logged = figure("as-logged", "Numbered as logged");
  const renumbered = figure("turned", `Turned round, so that 1 is ${takeOuts}`);
  async function show() {
    const answer = await fetched("/runs", { file, take_outs: takeOuts });
    if (answer.reason) {
      renumbered.hide();
      return logged.explain(answer.reason);
    }
    const range = rangeOf([...answer.as_logged.change_pct, ...answer.turned.change_pct]);
    await drawAgainst(logged, answer.as_logged, range);
    return drawAgainst(renumbered, answer.turned, range);
  }
  return { parts: [logged.root, renumbered.root], show };
}

function drawAgainst(figure, run, range) {
  if (!run.count) return figure.explain("So numbered, it shares no reading with earlier files.");
  figure.say(
    `${counted(run.count, "reading")} differ from the earlier ones by a median of`,
    `${rounded(run.median_size_pct, 2)} %. Those that agree lie on the line.`,
  );
  return drawChanges(figure, run, range);
}
