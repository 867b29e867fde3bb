// What a resistivity finding rests on.
import { fetched as fetchedView, latestOnly } from "../api.js";
import { element } from "../dom.js";
import { style } from "../lazy.js";
import { plotOf } from "../section/plots.js";
import { accused } from "./accused.js";
import { around } from "./around.js";
import { drawElectrodes } from "./electrode-map.js";
import { electrodePicker } from "./electrodes.js";
import { fetched, figure } from "./figure.js";
import { history } from "./history.js";
import { reciprocals } from "./reciprocals.js";
import { drift, turned } from "./runs.js";

function wideMap(title) {
  const map = figure("electrodes", title);
  map.root.classList.add("ert-wide");
  return map;
}

function positions() {
  const map = wideMap("Where the electrodes are listed");
  async function show() {
    const all = await fetched("/electrodes");
    return all.reason ? map.explain(all.reason) : drawElectrodes(map, all, all.at_one_place.flat());
  }
  return { parts: [map.root], show };
}

// The 2-D section has its say only when asked, since it is slow to come.
function sectionMisfit() {
  const plot = plotOf("section-misfit");
  const ontoggle = async () => {
    if (!root.open) return;
    const { reason, working = [], notes = [reason] } = await fetchedView("sections/ert").catch(({ message }) => ({ reason: message }));
    const misfit = working.find(({ title }) => title === "Misfit by electrode");
    words.textContent = notes.join(" ");
    plot.root.hidden = !misfit;
    if (misfit) await plot.show(misfit);
  };
  const [summary, words] = [element("summary", {}, "What the 2-D section says"), element("p", {}, "Working it out…")];
  const root = element("details", { className: "seismic ert-wide", ontoggle }, summary, words, plot.root);
  plot.root.hidden = true;
  style("seismic");
  return { parts: [root], show() {} };
}

// The electrodes of one cable share a finding, so the crew can step through them.
function ofElectrodes({ kind, electrode, message, fixes }, refresh) {
  const swap = fixes.find(({ correction }) => correction.kind === "swap")?.correction;
  const views = [history({ contactFirst: kind !== "bad-electrode" })];
  if (swap) views.unshift(around(swap.electrodes));
  else if (kind === "bad-electrode") views.push(around());
  views.push(sectionMisfit());
  const [map, picker] = [wideMap("Where it is"), electrodePicker(refresh)];
  picker.root.hidden = true;
  let cause;
  async function show({ findings }) {
    cause ??= findings.filter((one) => one.message === message).map((one) => one.electrode);
    const all = await fetched("/electrodes");
    if (all.reason) return map.explain(all.reason);
    const among = all.number.filter((e) => cause.includes(e));
    picker.root.hidden = among.length < 2;
    const chosen = picker.root.hidden ? electrode : picker.update(all, among);
    for (const view of views) await view.show(chosen);
    return drawElectrodes(map, all, [chosen]);
  }
  return { parts: [picker.root, ...views.flatMap(({ parts }) => parts), map.root], show };
}

function viewsOf(finding, refresh) {
  const { kind, electrode, file } = finding;
  if (electrode) return [ofElectrodes(finding, refresh)];
  if (kind === "drift") return [drift(finding)];
  if (kind === "cable-reversed") return [turned(finding)];
  if (kind === "wrong-geometry") return [positions()];
  // With no file, it is about the whole survey's scatter, and no reading is to blame.
  if (kind === "reciprocity" && !file) return [reciprocals()];
  if (kind === "reciprocity") return [accused(kind), reciprocals()];
  // Two notes share this kind, and only their words tell them apart.
  if (kind === "unchecked" && finding.message.includes("two jobs")) return [accused("two-jobs")];
  return kind === "low-snr" ? [reciprocals(), accused(kind)] : [accused(kind)];
}

export function mount(container, finding) {
  let latest;
  const refresh = latestOnly(async () => {
    panel.ariaBusy = "true";
    try {
      for (const { show } of views) await show(latest);
    } finally {
      panel.ariaBusy = "false";
    }
  });
  const views = viewsOf(finding, refresh);
  const panel = element("div", { className: "ert-view" }, ...views.flatMap(({ parts }) => parts));
  container.append(panel);
  return (state) => {
    latest = state;
    return refresh();
  };
}
