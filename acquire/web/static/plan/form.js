// From a guess at the ground to a plan, which the day can then be counted against.
import { explained, getJson } from "../api.js";
import { correct } from "../corrections.js";
import { button, element, typedNumbers } from "../dom.js";
import { style } from "../lazy.js";
import { plotOf } from "../section/plots.js";
import { row } from "../seismic/controls.js";

const GROUND = {
  target_depth_m: ["Target depth (m)", ""],
  velocities_m_s: ["Velocities (m/s)", "400 1500 3000"],
  resistivities_ohm_m: ["Resistivities (ohm m)", "100 30 500"],
  thicknesses_m: ["Thicknesses (m)", "2 6"],
};
const KIT = {
  channels: ["Geophones", "24"],
  geophone_spacing_m: ["Geophone spacing (m)", "best"],
  electrodes: ["Electrodes", "48"],
  electrode_spacing_m: ["Electrode spacing (m)", "best"],
  current_ma: ["Current (mA)", "5"],
  noise_uv: ["Noise (µV)", "20"],
  reading_s: ["Time a reading (s)", "2"],
};

const fields = (all) =>
  Object.entries(all).map(([name, [words, placeholder]]) => {
    const input = element("input", { name, placeholder, autocomplete: "off", required: !placeholder });
    return element("label", {}, element("span", {}, words), input);
  });

const numbers = (text) => typedNumbers(text).map((word) => word.replace(",", "."));

function described(title, { words, warnings }) {
  const rows = Object.entries(words).flatMap(([what, text]) => [element("dt", {}, what), element("dd", {}, text)]);
  const notes = warnings.map((text) => element("p", {}, `▲ ${text}`));
  for (const note of notes) note.dataset.state = "watch";
  return [element("h3", {}, title), element("dl", {}, ...rows), ...notes];
}

function buttons({ target_depth_m, refraction, resistivity, survey_file }) {
  const body = { kind: "plan", target_depth_m, shots_m: refraction?.shots_m ?? [], readings: resistivity?.readings ?? 0 };
  const href = `data:application/toml,${encodeURIComponent(survey_file)}`;
  const file = element("a", { href, download: "survey.toml", className: "button" }, "Survey file");
  return row(button("Work to this plan", () => correct(body), "main edits"), file);
}

export function mount(container) {
  style("seismic");
  const [result, plots] = [element("div", { ariaLive: "polite" }), [1, 2, 3].map((k) => plotOf(`plan-${k}`))];

  async function onsubmit(event) {
    event.preventDefault();
    const pairs = [...new FormData(form)].flatMap(([name, text]) => numbers(text).map((one) => [name, one]));
    for (const { root } of plots) root.hidden = true;
    try {
      const plan = await getJson(`api/plan?${new URLSearchParams(pairs)}`);
      const parts = Object.entries({ Refraction: plan.refraction, Resistivity: plan.resistivity });
      result.replaceChildren(...parts.flatMap(([title, part]) => (part ? described(title, part) : [])), buttons(plan));
      for (const [k, plot] of plan.plots.entries()) {
        plots[k].root.hidden = false;
        await plots[k].show(plot);
      }
    } catch (error) {
      result.replaceChildren(element("p", { role: "alert" }, explained(error)));
    }
  }
  const hint = element("p", {}, "Layers from the top down, with spaces between. Give velocities, resistivities, or both.");
  const kit = element("details", {}, element("summary", {}, "Equipment"), row(...fields(KIT)));
  const form = element("form", { onsubmit }, hint, row(...fields(GROUND)), kit, row(element("button", {}, "Plan it")));
  for (const { root } of plots) root.hidden = true;
  container.append(element("div", { className: "seismic plan" }, form, result, ...plots.map(({ root }) => root)));
  return () => {};
}
