// A finished line's recommended section, only to look at.
import { fetched, getJson, latestOnly } from "../api.js";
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
    const { picture, reach, reason } = method ? await fetched(`sections/${method}`) : { reason: "These data give no section." };
    words.textContent = reason ?? `${picture.title}. ${reach?.message ?? ""}`;
    plot.root.hidden = Boolean(reason);
    if (!reason) await plot.show({ ...picture, caption: "" });
  });
}
