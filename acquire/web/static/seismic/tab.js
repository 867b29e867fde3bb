// The Seismic tab: one view at a time, from those that have something to show.
import { fetched, latestOnly } from "../api.js";
import { element } from "../dom.js";
import { oneOf } from "./controls.js";
import { records } from "./records.js";

const VIEWS = {
  gather: "Gather",
  curves: "Curves",
  field: "Field",
  slices: "Slices",
  maps: "Maps",
  statics: "Statics",
  reciprocity: "Reciprocity",
  fold: "Fold",
  spectrum: "Spectrum",
  reflections: "Reflections",
};
const OF_TRACES = ["gather", "spectrum", "reflections"];
const OFFERED = {
  none: [],
  line: ["curves", "field", "slices", "statics", "reciprocity", "fold"],
  area: ["curves", "maps", "statics", "reciprocity", "fold"],
};

// Only the gather comes with the tab, so that it waits for nothing else.
const makerOf = async (name) => (name === "gather" ? records : (await import(`./${name}.js`))[name]);

export function mount(container) {
  let state, wanted;
  const views = {};

  async function showView(name, survey) {
    if (name && !views[name]) {
      const { parts, show } = (await makerOf(name))(refresh);
      views[name] = { show, panel: element("div", {}, ...parts) };
      views[name].panel.dataset.view = name;
      root.append(views[name].panel);
    }
    choice.set(name);
    for (const [other, { panel }] of Object.entries(views)) panel.hidden = other !== name;
    await views[name]?.show({ state, survey });
  }

  const refresh = latestOnly(async () => {
    root.ariaBusy = "true";
    try {
      const hasTraces = state.records.length > 0;
      const isGather = hasTraces && (wanted ?? "gather") === "gather";
      const [survey] = await Promise.all([fetched("shots"), isGather && showView("gather")]);
      const offered = [...(hasTraces ? OF_TRACES : []), ...OFFERED[survey.kind]];
      for (const [name, one] of Object.entries(choice.buttons)) one.hidden = !offered.includes(name);
      empty.hidden = offered.length > 0;
      if (!isGather) await showView(offered.includes(wanted) ? wanted : offered[0], survey);
    } finally {
      root.ariaBusy = "false";
    }
  });
  const choice = oneOf("Seismic views", VIEWS, () => {
    wanted = choice.value;
    refresh();
  });
  choice.root.className = "row views";
  const empty = element("p", { hidden: true }, "There are no shots yet.");
  const root = element("div", { className: "seismic" }, choice.root, empty);
  container.append(root);
  return (latest) => {
    state = latest;
    return refresh();
  };
}
