// The Resistivity tab: one view at a time, from those that have something to show.
import { latestOnly } from "../api.js";
import { button, element } from "../dom.js";
import { distance } from "./distance.js";
import { electrodes } from "./electrodes.js";
import { fetched } from "./figure.js";
import { ip } from "./ip.js";
import { limits } from "./limits.js";
import { potential } from "./potential.js";
import { progress } from "./progress.js";
import { reciprocals } from "./reciprocals.js";
import { sections } from "./sections.js";

const VIEWS = {
  electrodes: ["Electrodes", electrodes],
  sections: ["Pseudosection", sections],
  slices: ["Depth slices", sections],
  distance: ["r R₀", distance],
  potential: ["Potential", potential],
  reciprocals: ["Reciprocals", reciprocals],
  limits: ["Limits", limits],
  ip: ["IP", ip],
  progress: ["Progress", progress],
};

export function mount(container) {
  let wanted;
  const refresh = latestOnly(async () => {
    const { views: offered } = await fetched("/views");
    const shown = offered.includes(wanted) ? wanted : offered[0];
    empty.hidden = offered.length > 0;
    for (const { name, choice, panel } of views) {
      choice.hidden = !offered.includes(name);
      choice.ariaPressed = String(name === shown);
      panel.hidden = name !== shown;
    }
    const view = views.find(({ name }) => name === shown);
    if (!view) return;
    view.panel.ariaBusy = "true";
    await view.show().finally(() => (view.panel.ariaBusy = "false"));
  });
  const views = Object.entries(VIEWS).map(([name, [label, make]]) => {
    const { parts, show } = make(refresh);
    const choose = () => {
      wanted = name;
      refresh();
    };
    const choice = Object.assign(button(label, choose), { hidden: true });
    const panel = element("div", { className: "ert-view", hidden: true }, ...parts);
    panel.dataset.view = name;
    return { name, choice, panel, show };
  });
  const empty = element("p", { hidden: true }, "There are no resistivity readings yet.");
  const group = { className: "row ert-choices", role: "group", ariaLabel: "Resistivity views" };
  const choices = element("div", group, ...views.map(({ choice }) => choice));
  container.append(choices, empty, ...views.map(({ panel }) => panel));
  return refresh;
}
