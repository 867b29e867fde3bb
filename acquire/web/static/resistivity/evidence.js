// What a resistivity finding rests on.
import { latestOnly } from "../api.js";
import { element } from "../dom.js";
import { accused } from "./accused.js";
import { around } from "./around.js";
import { drawElectrodes } from "./electrode-map.js";
import { fetched, figure } from "./figure.js";
import { history } from "./history.js";
import { reciprocals } from "./reciprocals.js";
import { drift, turned } from "./runs.js";

function onTheMap(electrode) {
  const map = figure("electrodes", electrode ? "Where it is" : "The electrodes");
  map.root.classList.add("ert-wide");
  async function show() {
    const all = await fetched("/electrodes");
    if (all.reason) return map.explain(all.reason);
    return drawElectrodes(map, all, electrode);
  }
  return { parts: [map.root], show };
}

function viewsOf(finding) {
  const { kind, electrode, file, fixes = [] } = finding;
  const swap = fixes.find(({ correction }) => correction.kind === "swap");
  if (swap) return [around(...swap.correction.electrodes), history(electrode), onTheMap(electrode)];
  if (kind === "bad-electrode") return [history(electrode), around(electrode), onTheMap(electrode)];
  if (electrode) return [history(electrode, { contactFirst: true }), onTheMap(electrode)];
  if (kind === "drift") return [drift(finding)];
  if (kind === "cable-reversed") return [turned(finding)];
  // With no file, it is about the whole survey's scatter, and no reading is to blame.
  if (kind === "reciprocity" && !file) return [reciprocals()];
  if (kind === "reciprocity" || kind === "low-snr") return [accused(kind), reciprocals()];
  if (kind === "wrong-geometry") return [onTheMap(), accused(kind)];
  return [accused(kind)];
}

export function mount(container, finding) {
  const views = viewsOf(finding);
  const panel = element("div", { className: "ert-view" }, ...views.flatMap(({ parts }) => parts));
  container.append(panel);
  return latestOnly(async () => {
    panel.ariaBusy = "true";
    try {
      for (const { show } of views) await show();
    } finally {
      panel.ariaBusy = "false";
    }
  });
}
