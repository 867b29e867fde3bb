// Trigger errors, which are faults, apart from weathering, which is geology.
import { fetched } from "../api.js";
import { counted } from "../dom.js";
import { asText, axis, colour } from "../plot.js";
import { dots, figure, inMs, onTheGround, scale } from "./figure.js";

const GROUPS = {
  sound: ["OK", "good", "circle"],
  mistimed: ["Bad trigger", "redo", "x"],
  doubted: ["In doubt", "ink", "diamond-open"],
  accepted: ["Corrected", "accent", "square"],
};

function groupOf({ timing, accepted_s }) {
  if (timing === "mistimed") return timing;
  return accepted_s ? "accepted" : timing === "sound" ? timing : "doubted";
}

function drawTriggers(plot, shots, isLine, range) {
  const placed = shots.map((shot, k) => ({ ...shot, x: isLine ? shot.source_along_m : k + 1 }));
  const known = placed.filter(({ trigger_s }) => trigger_s !== null);
  if (!known.length) return plot.explain("No shot's timing has been checked by another yet.");
  const traces = Object.entries(GROUPS).map(([group, [name, tint, symbol]]) => {
    const own = known.filter((shot) => groupOf(shot) === group);
    const errors = own.map((shot) => inMs(shot.trigger_s + shot.accepted_s));
    return dots(name, own.map(({ x }) => x), errors, { color: colour(tint), symbol, size: 11 }, {
      text: own.map(({ label }) => asText(label)),
      error_y: { array: own.map(({ sigma_s }) => inMs(2 * sigma_s)), color: colour(tint), width: 0 },
      hovertemplate: "Shot %{text}: %{y:.2f} ms<extra></extra>",
    });
  });
  const unknown = shots.length - known.length;
  plot.say(
    "Above zero, a shot triggered early. Whiskers are two sigmas.",
    unknown && `Unchecked, and left out: ${counted(unknown, "shot point")}.`,
  );
  const xaxis = isLine ? axis("Position (m)", { range }) : axis("Shot point, in the order shot");
  return plot.draw(traces, { showlegend: true, xaxis, yaxis: axis("Error (ms)", { zeroline: true }) });
}

function drawWeathering(plot, { stations, along_m, weathering_s }, isLine, range) {
  const delays = weathering_s.map(inMs);
  plot.say("The delay that a shot and a geophone at one place share. It is the ground, and no fault.");
  if (!isLine) {
    const [x, y] = [0, 1].map((k) => stations.map((station) => station[k]));
    const hovertemplate = "%{marker.color:.2f} ms<extra></extra>";
    const marker = { color: delays, size: 11, ...scale("Delay (ms)") };
    return plot.draw([dots("", x, y, marker, { hovertemplate })], onTheGround());
  }
  const order = [...along_m.keys()].sort((a, b) => along_m[a] - along_m[b]);
  const [x, y] = [along_m, delays].map((values) => order.map((k) => values[k]));
  const trace = dots("", x, y, { color: colour("accent"), size: 6 }, { mode: "lines+markers" });
  return plot.draw([trace], { xaxis: axis("Position (m)", { range }), yaxis: axis("Delay (ms)", { zeroline: true }) });
}

export function statics() {
  const triggers = figure("triggers", "Trigger errors", "middle");
  const weathering = figure("weathering", "Weathering", "middle");
  async function show({ survey }) {
    const answer = await fetched("field/statics");
    weathering.root.hidden = Boolean(answer.reason);
    if (answer.reason) return triggers.explain(answer.reason);
    const range = survey.along_m.map((end, k) => end + (2 * k - 1) * survey.spacing_m);
    await drawTriggers(triggers, answer.shots, survey.kind === "line", range);
    await drawWeathering(weathering, answer, survey.kind === "line", range);
  }
  return { parts: [triggers.root, weathering.root], show };
}
