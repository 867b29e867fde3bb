// The frequencies in any record. It follows the latest, unless the crew has chosen one.
import { fetched } from "../api.js";
import { element } from "../dom.js";
import { plotOf } from "../section/plots.js";
import { row, stepper } from "./controls.js";

export function spectrum(refresh) {
  let latest;
  const list = stepper("Shot", refresh);
  const plots = [plotOf("spectrum"), plotOf("spectra")];
  const both = element("div", { className: "abreast" }, ...plots.map(({ root }) => root));
  const missing = element("p", { hidden: true });
  async function show({ state }) {
    const follows = list.select.value === latest;
    latest = state.records.at(-1).id;
    list.offer(state.records.map(({ id, label }) => [id, label]), latest);
    if (follows) list.select.value = latest;
    const answer = await fetched(`records/${list.select.value}/spectrum`);
    Object.assign(missing, { hidden: !answer.reason, textContent: answer.reason ?? "" });
    both.hidden = !answer.plots;
    for (const [k, plot] of (answer.plots ?? []).entries()) await plots[k].show(plot);
  }
  return { parts: [row(list.root), missing, both], show };
}
