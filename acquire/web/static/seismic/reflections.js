// The brute stack and its migration, and the midpoint gather that their velocity comes from.
import { fetched } from "../api.js";
import { element } from "../dom.js";
import { plotOf } from "../section/plots.js";
import { oneOf, optionalNumber, row, signed, slider, together } from "./controls.js";
import { median } from "./figure.js";

const SHOWN = { stack: ["stack"], migration: ["migration"], velocity: ["gather", "flattened", "semblance"] };
const RANGE = { min: 50, max: 10000 };
const STEP = 1.05;

function velocityControl(refresh, inUse) {
  const { root, input, read } = optionalNumber("Velocity (m/s)", RANGE, refresh);
  input.placeholder = "auto";
  const set = (value) => {
    input.value = value;
    refresh();
  };
  const by = (factor) => set(Math.min(RANGE.max, Math.max(RANGE.min, Math.round((read() ?? inUse()) * factor))));
  const [less, more] = [signed("−", "Slower", () => by(1 / STEP)), signed("+", "Faster", () => by(STEP))];
  const automatic = signed("Auto", "Automatic velocity", () => set(""));
  return { root: together(less, root, more, automatic), read, automatic };
}

export function reflections(refresh) {
  let answer, asked, atM;
  const choice = oneOf("Picture", { stack: "Stack", migration: "Migration", velocity: "Midpoint" }, refresh);
  const velocity = velocityControl(refresh, () => median(answer.velocities.m_s));
  const midpoint = slider("Midpoint", " m", () => {
    atM = midpoint.read();
    refresh();
  });
  const plots = Object.fromEntries(Object.values(SHOWN).flat().map((name) => [name, plotOf(name)]));
  const roots = Object.values(plots).map(({ root }) => root);
  for (const root of roots) root.querySelector(".plot").classList.replace("middle", "tall");
  const controls = row(choice.root, velocity.root, midpoint.root);
  const body = element("div", { hidden: true }, controls, element("div", { className: "abreast" }, ...roots));
  const note = element("p", { role: "status" }, "Stacking…");

  async function show({ state }) {
    const query = { velocity_m_s: velocity.read(), at_m: atM };
    const key = JSON.stringify([state.seq, query]);
    if (key !== asked || answer.reason) [answer, asked] = [await fetched("reflections", query), key];
    Object.assign(note, { hidden: !answer.reason, textContent: answer.reason ?? "" });
    body.hidden = Boolean(answer.reason);
    if (answer.reason) return;
    velocity.automatic.ariaPressed = String(query.velocity_m_s === null);
    const ends = [answer.midpoints_m[0], answer.midpoints_m.at(-1)].sort((a, b) => a - b);
    if (atM === query.at_m) midpoint.span(ends, (ends[1] - ends[0]) / (answer.midpoints_m.length - 1) || 1, answer.at_m);
    midpoint.root.hidden = choice.value !== "velocity";
    const names = SHOWN[choice.value];
    for (const [name, { root }] of Object.entries(plots)) root.hidden = !names.includes(name);
    for (const name of names) {
      const plot = answer.plots[name];
      await plots[name].show(plot, name === "semblance" ? { colours: [0, 1] } : undefined);
    }
  }
  return { parts: [note, body], show };
}
