// Induced polarisation: the decays, and the chargeability's pseudosection.
import { axis, colour } from "../plot.js";
import { curve, dots, fetched, figure, where } from "./figure.js";
import { padded, quantiles, rounded, sampled, usualRange } from "./numbers.js";
import { countAxis, linear } from "./scales.js";
import { cross, drawColoured, sideView } from "./section.js";

// One trace for all the curves, with a gap after each.
function joined({ name, mv_v: curves }) {
  const each = (value) => curves.flatMap((windows, i) => [...windows.map(value(i)), null]);
  return [each(() => (_, k) => k + 1), each(() => (mv) => mv), each((i) => () => name[i])];
}

export function drawDecays(figure, decays, markedName) {
  const { sample, marked, median_mv_v: median } = decays;
  const windows = median.map((_, k) => k + 1);
  const [[x, y], [markedX, markedY, names]] = [joined(sample), joined(marked)];
  const loud = { mode: "lines+markers", name: markedName, cliponaxis: true };
  loud.line = { color: colour("redo"), width: 2 };
  const traces = [
    curve(x, y, { color: colour("faint"), width: 1 }, { name: "OK", opacity: 0.6 }),
    dots(markedX, markedY, cross(8), names, loud),
    curve(windows, median, { color: colour("ink"), width: 4 }, { name: "Median" }),
  ];
  const seen = [0, ...median, ...quantiles(y, 0.2, 0.8), ...markedY];
  figure.say(
    "A decay should shrink towards zero.",
    sample.name.length < decays.count &&
      `${sample.name.length} of ${decays.count} sound ones are drawn.`,
  );
  return figure.draw(traces, {
    showlegend: true,
    xaxis: countAxis("Window after the current is cut", windows),
    yaxis: axis("Chargeability (mV/V)", { range: padded(seen, 0.06) }),
  });
}

export function ip() {
  const curves = figure("decays", "IP decays");
  const section = figure("chargeability", "Chargeability");
  async function show() {
    const { reason, placed, decays, growing, section: all } = await fetched("/ip");
    if (reason) return section.explain(reason);
    if (decays) await drawDecays(curves, decays, `The worst of ${growing} that grow again`);
    else curves.hide();
    if (!all.name.length) return section.hide();
    const [sound, flagged] = [true, false].map((is) => where(all, (i) => all.sound[i] === is));
    const unit = decays ? "mV/V" : "mV/V, or minus the phase in mrad";
    const scale = linear(decays ? `Chargeability (${unit})` : unit, usualRange(sound.mv_v, 1));
    const labels = ({ name, mv_v }) => mv_v.map((mv, i) => `${name[i]}: ${rounded(mv)}`);
    const view = sideView([all], placed);
    section.say(
      flagged.name.length && "✕ is flagged.",
      !decays && "The meter gives no windows, so there are no decays.",
      sampled(all.name.length, all.count),
    );
    const crosses = dots(...view.at(flagged), cross(), labels(flagged));
    return drawColoured(section, view, sound, scale(sound.mv_v), labels(sound), () => [crosses]);
  }
  return { parts: [curves.root, section.root], show };
}
