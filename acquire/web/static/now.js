// The first screen: the verdict, then what to do next.
import { dismissButton, fixButton, rollAlong } from "./corrections.js";
import { button, byId, counted, element, redraw, write } from "./dom.js";
import { openEvidence } from "./evidence.js";
import { findingsOf, SIGNS } from "./findings.js";
import { mounted } from "./lazy.js";
import { newLineButton } from "./lines.js";
import { showMap } from "./map.js";
import { showPackUp } from "./pack-up.js";
import { showReach } from "./reach.js";

const FIRST_STEPS = 5;
const latest = {};
let wantsAll = false;

export function showNow(state) {
  const { headline, name, positions, shot_count, reading_count } = state;
  byId("verdict").dataset.state = byId("tab-now").dataset.state = headline.state;
  write("verdict-word", `${SIGNS[headline.state] ?? "?"} ${headline.state}`);
  write("tab-now", `${SIGNS[headline.state] ?? "?"} Now`);
  for (const part of ["message", "action", "aside"]) write(`verdict-${part}`, headline[part]);
  write("name", name);
  const { shots, shots_made, readings } = state.plan;
  const tally = (count, made, planned, noun) =>
    planned ? `${made} of ${counted(planned, noun)}` : count && counted(count, noun);
  const counts = [tally(shot_count, shots_made, shots, "shot"), tally(reading_count, reading_count, readings, "reading")];
  write("tally", counts.filter(Boolean).join(", "));
  write("positions", [state.reciprocals, positions && `Positions from ${positions}.`].filter(Boolean).join(" "));
  const depths = Object.entries((state.section.target_depth_m && state.reach) || {});
  showReach(byId("depth"), depths.filter(([, reach]) => reach));
  showPackUp(state);
  const findings = findingsOf(state);
  showSteps(state, findings);
  showNotes(findings.filter(({ severity }) => severity === "info"));
}

// The latest gather or pseudosection, or a finished line's section, stands beside its verdict, and never holds it up.
export function showLatest(state) {
  if (byId("panel-now").hidden) return;
  const isRecord = state.records.some(({ file }) => file === state.verdict.file);
  const data = isRecord || !state.reading_count ? state.records.length && "seismic" : "resistivity";
  const isAsked = state.replay?.training?.question; // the question has the data beside it
  const kind = state.job?.finished && (state.shot_count || state.reading_count) ? "section" : !isAsked && data;
  byId("latest").hidden = !kind;
  for (const [name, { root }] of Object.entries(latest)) root.hidden = name !== kind;
  if (!kind) return;
  if (!latest[kind]) {
    const root = byId("latest").appendChild(element("div"));
    latest[kind] = { root, show: mounted(kind, "latest", root) };
  }
  latest[kind].show(state);
}

function showSteps(state, findings) {
  const all = state.steps.map(({ findings: indices = [], title, text, place, download, whole }) => {
    const own = indices.map((index) => findings[index]);
    const places = (own.length ? own.map((one) => one.place) : [place]).filter(Boolean);
    const causes = own.filter(({ message }, i) => own.findIndex((one) => one.message === message) === i);
    return { causes, severity: own[0]?.severity ?? "next", title, text, places, download, whole };
  });
  const steps = wantsAll ? all : all.slice(0, FIRST_STEPS);
  byId("next").hidden = !steps.length;
  const said = state.headline.message;
  redraw(byId("steps"), { steps, said }, () => steps.map((step, i) => stepItem(step, i + 1, said)));
  byId("more").hidden = steps.length === all.length;
  write("more", `Show ${all.length - steps.length} more`);
  byId("more").onclick = () => {
    wantsAll = true;
    showSteps(state, findings);
  };
  const asked = findings.find(({ elsewhere, message }) => elsewhere && message === said);
  redraw(byId("verdict-answers"), asked ?? null, () => (asked ? buttonsFor(asked) : []));
  showMap(state, steps);
}

function buttonsFor(finding) {
  const { fixes, dismissable, elsewhere } = finding;
  return [
    ...showMe(finding),
    ...(elsewhere ? newLineButton(elsewhere.files) : []),
    ...fixes.map(fixButton),
    ...(elsewhere ? [button("Rolled by…", () => rollAlong(elsewhere.of, elsewhere.since), "edits")] : []),
    ...(dismissable ? [dismissButton(finding)] : []),
  ];
}

const showMe = (finding) =>
  finding.about ? [button("Show me", () => openEvidence(finding), "main")] : [];

// A card leads with what and where. Causes that share an action have it said once.
function stepItem({ causes, severity, title, text, download, whole }, number, said) {
  const words = severity in SIGNS ? `${number} ${SIGNS[severity]} ${severity}` : `${number}`;
  const badge = element("span", { className: "number" }, words);
  const lead = title || causes[0]?.message || text;
  const item = element("li", {}, element("b", {}, badge, " ", lead));
  item.dataset.state = severity;
  const actions = new Set(causes.map(({ action }) => action));
  if (actions.size === 1) item.append(element("p", { className: "action" }, ...actions));
  for (const cause of causes) {
    if (cause.elsewhere && cause.message === said) continue; // the banner has its answers
    const isNews = cause.message !== lead && (cause.message !== said || causes.length > 1);
    const told = [isNews && cause.message, actions.size > 1 && cause.action].filter(Boolean).join(" ");
    const buttons = element("div", { className: "row" }, ...buttonsFor(cause));
    item.append(element("div", { className: "cause" }, element("p", {}, told), buttons));
  }
  if (causes.some(({ which_end }) => which_end)) {
    item.append(element("p", {}, "The cables were turned, so the map cannot tell at which end these stakes are."));
  }
  const link = (className, href, words) => element("a", { className, href, download: "" }, words);
  if (download) {
    const all = whole ? [link("button", `${download}?whole=true`, `All ${whole}`)] : [];
    item.append(element("div", { className: "row" }, link("button main", download, "List for the meter"), ...all));
  }
  return item;
}

function showNotes(findings) {
  const notes = findings.filter(({ id, ids }) => id === ids[0]);
  byId("notes").hidden = !notes.length;
  byId("notes").querySelector("summary").textContent = counted(notes.length, "note");
  redraw(byId("notes").querySelector("ul"), notes, () =>
    notes.map((note) => {
      const buttons = element("div", { className: "row" }, ...showMe(note));
      const item = element("li", {}, element("b", {}, note.message), " ", note.action, buttons);
      item.dataset.state = "info";
      return item;
    }),
  );
}
