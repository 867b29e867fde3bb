// Plain limits that the crew may set, with what each would remove.
import { correct } from "../corrections.js";
import { button, counted, element } from "../dom.js";
import { colour } from "../plot.js";
import { optionalNumber } from "../seismic/controls.js";
import { dots, fetched, figure } from "./figure.js";
import { cross, viewOf } from "./section.js";

const LIMITS = [
  ["reciprocal", "most_reciprocal_pct", "Reciprocal error over (%)", 200, "There are no reciprocals."],
  ["scatter", "most_scatter_pct", "Stack scatter over (%)", 1000, "The meter gave none."],
  ["voltage", "least_voltage_mv", "Voltage under (mV)", 1e6, "The meter gave none."],
];

export function limits(refresh) {
  let inForce;
  const plot = figure("limits", "What the limits remove", "middle");
  const fields = LIMITS.map(([name, key, label, max, absent]) => {
    const { root, input, read } = optionalNumber(label, { min: 0.0001, max, oninput: refresh }, refresh);
    const count = element("span");
    return { name, key, absent, input, read, count, root: element("div", { className: "row" }, root, count) };
  });
  const typed = () => fields.map(({ key, read }) => [key, read()]);
  const apply = button("Leave those out", () => correct({ kind: "limits", ...Object.fromEntries(typed()) }), "main edits");
  const tally = element("p");

  async function show() {
    const answer = await fetched("/limits", Object.fromEntries(typed().filter(([, value]) => value)));
    if (answer.reason) return plot.explain(answer.reason);
    if (inForce !== JSON.stringify(answer.in_force)) {
      inForce = JSON.stringify(answer.in_force);
      for (const { key, input } of fields) input.value = answer.in_force[key] ?? "";
      return show();
    }
    for (const { name, absent, input, count } of fields) {
      input.disabled = answer.removes[name] === null;
      count.textContent = input.disabled ? absent : input.value && `Removes ${answer.removes[name]}.`;
    }
    apply.disabled = typed().every(([key, value]) => value === answer.in_force[key]);
    tally.textContent = answer.reciprocals;
    const left = `${answer.in_all} of ${counted(answer.sound, "sound reading")}`;
    const said = `${left} ${apply.disabled ? "are" : "would be"} left out of sections and exports.`;
    const { kept, removed } = answer;
    if (!kept.x.length && !removed.x.length) return plot.explain(said);
    plot.say(said, answer.in_all && "✕ marks them.");
    const view = viewOf(answer, [kept, removed]);
    const traces = [dots(...view.at(kept), { size: 4, color: colour("faint") }), dots(...view.at(removed), cross(8))];
    return plot.draw(traces, view.layout);
  }
  return { parts: [element("div", {}, tally, ...fields.map(({ root }) => root), apply), plot.root], show };
}
