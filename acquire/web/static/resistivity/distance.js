// r R0 against distance: the resistance field itself, as a sounding curve.
import { axis, colour } from "../plot.js";
import { curve, dots, fetched, figure } from "./figure.js";
import { padded, quantiles, rounded } from "./numbers.js";
import { linear, logAxis } from "./scales.js";

const MEANING =
  "R₀ is the resistance between two lone electrodes r apart. Times 2π, r R₀ is the pole-pole " +
  "apparent resistivity: it rises with distance if the ground below is more resistive.";
const NO_REMOTE = "With no remote electrode, far distances are only loosely fixed.";

export function distance() {
  const plot = figure("distance", "r R₀ against distance", "tall");
  async function show() {
    const answer = await fetched("/distance");
    const { reason, field, usual, measured, is_line, has_remote, cut_short } = answer;
    if (reason) return plot.explain(reason);
    const along = `Midpoint${is_line ? "" : " along the area"} (m)`;
    const colours = linear(along, padded(field.midpoint_m, 0))(field.midpoint_m);
    const labels = ({ ohm_m, sigma_ohm_m: sigma, midpoint_m: at }) =>
      ohm_m.map((y, i) => `${rounded(y)} ± ${rounded(sigma[i], 2)} Ω m, at ${rounded(at[i])} m`);
    const [ink, r] = [colour("ink"), usual.distance_m];
    const edge = (sign) => usual.ohm_m.map((y, i) => y + sign * usual.sigma_ohm_m[i]);
    const ring = { symbol: "circle-open", size: 10, color: ink };
    const traces = [
      dots(field.distance_m, field.ohm_m, { size: 7, ...colours }, labels(field)),
      dots(measured.distance_m, measured.ohm_m, ring, labels(measured)),
      ...[-1, 1].map((sign) => curve(r, edge(sign), { color: ink, width: 2, dash: "dot" })),
      curve(r, usual.ohm_m, { color: ink, width: 3 }),
    ];
    plot.say(
      "The line is the median, and the dotted ones its doubt (one sigma).",
      measured.ohm_m.length && "Rings are pole-pole readings.",
      MEANING,
      !has_remote && NO_REMOTE,
      cut_short && "It stops where the doubt is as large as the value.",
    );
    const [low, high] = quantiles([...field.ohm_m, ...measured.ohm_m], 0.005, 0.995);
    return plot.draw(traces, {
      xaxis: logAxis("Distance r (m)", field.distance_m),
      yaxis: axis("r R₀ (Ω m)", { range: padded([Math.min(0, low), high], 0.06) }),
    });
  }
  return { parts: [plot.root], show };
}
