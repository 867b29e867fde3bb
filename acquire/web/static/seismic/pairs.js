// A shot's reciprocal pairs: the same path, timed both ways.
import { fetched } from "../api.js";
import { counted, element } from "../dom.js";
import { asText, axis, colour } from "../plot.js";
import { row, stepper } from "./controls.js";
import { curve, dots, figure, inMs, median, ms } from "./figure.js";
import { decoded } from "./traces.js";

const BEFORE_S = 0.015;
const AFTER_S = 0.025;
const mismatch = ({ out, back }) => out.time_s - back.time_s;

function drawAll(plot, { label, is_line, pairs }) {
  const x = pairs.map((pair) => (is_line ? pair.source_along_m : pair.offset_m));
  const side = (name, key, marker) =>
    dots(name, x, pairs.map((pair) => inMs(pair[key].time_s)), { size: 10, ...marker }, {
      text: pairs.map((pair) => asText(pair.label)),
      hovertemplate: "With shot %{text}: %{y:.2f} ms<extra></extra>",
    });
  const joins = pairs.flatMap(({ out, back }) => [inMs(out.time_s), inMs(back.time_s), null]);
  const traces = [
    curve("", x.flatMap((at) => [at, at, null]), joins, { color: colour("faint"), width: 1 }, { showlegend: false }),
    side(`Shot ${asText(label)}, heard there`, "out", { color: colour("redo") }),
    side("That shot, heard here", "back", { color: colour("accent"), symbol: "diamond" }),
  ];
  const usual = median(pairs.map(mismatch));
  plot.say(
    `The two ways should agree. Over ${counted(pairs.length, "pair")}, shot ${label} is typically`,
    `${ms(Math.abs(usual))} ${usual > 0 ? "longer" : "shorter"}. A bad trigger adds the same to every pair.`,
  );
  const xaxis = axis(is_line ? "The other shot's position (m)" : "Distance to the other shot (m)");
  return plot.draw(traces, { showlegend: true, xaxis, yaxis: axis("Time (ms)") });
}

async function drawSides(plot, label, pair) {
  const ends = [pair.out.time_s, pair.back.time_s];
  const [from, to] = [Math.min(...ends) - BEFORE_S, Math.max(...ends) + AFTER_S];
  async function side({ record, channel, trigger_s, time_s }, name, tint, level) {
    const query = { channel, from_s: from + trigger_s, to_s: to + trigger_s };
    const answer = await fetched(`records/${record}/traces`, query);
    if (answer.reason) return [];
    const { rows, start_s, interval_s } = decoded(answer);
    const x = Array.from(rows[0], (_, k) => inMs(start_s + k * interval_s - trigger_s));
    const y = Array.from(rows[0], (value) => level + Math.max(-1.4, Math.min(1.4, value)));
    const mark = { symbol: "line-ns-open", size: 44, color: colour("ink"), line: { width: 2.5 } };
    return [
      curve(`Shot ${asText(name)}, channel ${channel}`, x, y, { color: colour(tint) }),
      dots("", [inMs(time_s)], [level], mark, { showlegend: false, hovertemplate: "%{x:.2f} ms<extra></extra>" }),
    ];
  }
  const sides = await Promise.all([side(pair.out, label, "redo", 3), side(pair.back, pair.label, "accent", 0)]);
  plot.say(
    `Shot ${label} (above) gives ${ms(ends[0])}, and shot ${pair.label} (below) ${ms(ends[1])}.`,
    "Each trace is from the geophone nearest to the other shot; its bar is the time at the shot itself.",
  );
  const yaxis = axis("", { visible: false, range: [-1.6, 4.6] });
  const margin = { l: 10, r: 10, t: 10, b: 45 };
  return plot.draw(sides.flat(), { showlegend: true, xaxis: axis("Time (ms)"), yaxis, margin });
}

export function pairs(refresh) {
  const all = figure("pairs", "The same paths, both ways", "middle");
  const sides = figure("sides", "The two sides of one pair", "middle");
  const other = stepper("Other shot", refresh);
  sides.root.append(row(other.root));
  async function show({ shot }) {
    const answer = await fetched(`shots/${shot.id}/reciprocals`);
    const recorded = (answer.pairs ?? []).filter(({ out, back }) => out.record && back.record);
    sides.root.hidden = !recorded.length;
    if (!answer.pairs?.length) {
      return all.explain("It has no reciprocal pair: that needs this shot and another inside the spread.");
    }
    await drawAll(all, answer);
    if (!recorded.length) return;
    const usual = median(recorded.map(mismatch));
    const typical = recorded.find((pair) => mismatch(pair) === usual);
    other.offer(recorded.map(({ id, label }) => [id, label]), typical.id);
    await drawSides(sides, answer.label, recorded.find(({ id }) => id === other.select.value));
  }
  return { parts: [element("div", { className: "abreast" }, all.root, sides.root)], show };
}
