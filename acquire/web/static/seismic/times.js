// One shot's picks against the ground, beside what the other shots expect of it.
import { fetched } from "../api.js";
import { axis, colour } from "../plot.js";
import { banded, dots, figure, inMs, median, ms, stars } from "./figure.js";
import { along, apart } from "./ground.js";

export function times() {
  const plot = figure("times", "Its picks, and what the other shots expect", "middle");
  async function show({ shot }) {
    const [picks, expected] = await Promise.all(["", "/expected"].map((part) => fetched(`shots/${shot.id}${part}`)));
    const { line, source, receivers, reason = expected.reason } = picks;
    if (reason || !source) return plot.explain(reason ?? "It has no position.");
    const x = receivers.map((place) => (line ? along(line, place) : apart(source, place)));
    const order = [...expected.time_s.keys()].sort((a, b) => x[a] - x[b]);
    const [places, usual, sigmas] = [x, expected.time_s.map(inMs), expected.sigma_s.map(inMs)].map(
      (values) => order.map((k) => values[k]),
    );
    const traces = [
      ...(line
        ? banded("Expected", places, usual, sigmas)
        : [dots("Expected", places, usual, { color: colour("accent"), symbol: "circle-open" })]),
      dots("Picks", x, picks.time_s.map(inMs), { color: colour("redo") }),
      stars("Logged at", [line ? along(line, source) : 0], [0]),
    ];
    const later = order.filter((k) => picks.time_s[k] !== null).map((k) => picks.time_s[k] - expected.time_s[k]);
    plot.say(
      line ? "The picks should come down to zero at the star." : "The picks should rise steadily from the star.",
      later.length && `They are typically ${ms(median(later.map(Math.abs)))} from what is expected.`,
    );
    const xaxis = axis(line ? "Position (m)" : "Offset from the logged position (m)");
    return plot.draw(traces, { showlegend: true, xaxis, yaxis: axis("Time (ms)") });
  }
  return { parts: [plot.root], show };
}
