// What a resistivity finding rests on.
import { latestOnly } from "../api.js";
import { element } from "../dom.js";
import { accused } from "./accused.js";
import { drawElectrodes } from "./electrode-map.js";
import { fetched, figure } from "./figure.js";
import { history } from "./history.js";
import { reciprocals } from "./reciprocals.js";
import { drift, turned } from "./runs.js";

const ABOUT_READINGS = [
  ...["outlier", "reciprocity", "no-value", "negative-resistivity", "low-snr", "polarisation"],
  ...["bad-decay", "ip-reciprocity", "wrong-geometry"],
];

function onTheMap(electrode) {
  const map = figure("electrodes", electrode ? "Where it is" : "The electrodes");
  map.root.classList.add("ert-wide");
  const past = history();
  async function show() {
    const all = await fetched("/electrodes");
    if (all.reason) return map.explain(all.reason);
    await drawElectrodes(map, all, electrode);
    return electrode && past.show(electrode);
  }
  return { parts: [map.root, ...past.parts], show };
}

function viewsOf(finding) {
  const { kind, electrode, file } = finding;
  if (electrode) return [onTheMap(electrode)];
  if (kind === "drift") return [drift(finding)];
  if (kind === "cable-reversed") return [turned(finding)];
  // With no file, it is about the whole survey's scatter, and no reading is to blame.
  if (kind === "reciprocity" && !file) return [reciprocals()];
  if (kind === "reciprocity" || kind === "low-snr") return [accused(kind), reciprocals()];
  if (kind === "wrong-geometry") return [onTheMap(), accused(kind)];
  return ABOUT_READINGS.includes(kind) ? [accused(kind)] : [onTheMap(), reciprocals()];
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
