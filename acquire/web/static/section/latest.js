// A finished line's recommended section, only to look at.
import { getJson, latestOnly } from "../api.js";
import { element } from "../dom.js";
import { style } from "../lazy.js";
import { plotOf } from "./plots.js";

export function mount(container) {
  const plot = plotOf("latest-section");
  plot.root.hidden = true;
  style("seismic");
  const words = element("p", { className: "caption" }, "Working out the section…");
  container.append(element("div", { className: "seismic" }, plot.root, words));
  return latestOnly(async () => {
    const [method] = Object.keys(await getJson("api/sections?recommended=true"));
    if (!method) return void (words.textContent = "These data give no section.");
    const { picture, reach } = await getJson(`api/sections/${method}`);
    words.textContent = `${picture.title}. ${reach?.message ?? ""}`;
    plot.root.hidden = false;
    await plot.show({ ...picture, caption: "" });
  });
}
