// The first screen: the verdict, then what to do next.
import { dismissButton, fixButton } from "./corrections.js";
import { button, byId, counted, element, redraw, write } from "./dom.js";
import { openEvidence } from "./evidence.js";
import { findingsOf, SIGNS } from "./findings.js";
import { showMap } from "./map.js";

const FIRST_STEPS = 5;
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
  write("positions", positions && `Positions from ${positions}.`);
  const findings = findingsOf(state);
  showSteps(state, findings);
  showNotes(findings.filter(({ severity }) => severity === "info"));
}

function showSteps(state, findings) {
  const all = state.steps.map(({ findings: indices, text, place }) => {
    const causes = indices?.map((index) => findings[index]);
    const places = (causes?.map((one) => one.place) ?? [place]).filter(Boolean);
    return { finding: causes?.[0], severity: causes?.[0].severity ?? "next", text, places };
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
  showMap(state, steps);
}

const showMe = (finding) =>
  finding.about ? [button("Show me", () => openEvidence(finding), "main")] : [];

function stepItem({ finding, severity, text }, number, said) {
  const words = severity in SIGNS ? `${number} ${SIGNS[severity]} ${severity}` : `${number}`;
  const badge = element("span", { className: "number" }, words);
  const item = element("li", {}, element("b", {}, badge, " ", finding?.action || text || ""));
  item.dataset.state = severity;
  if (!finding) return item;
  if (finding.message !== said) item.append(element("p", {}, finding.message));
  const fixes = finding.fixes.map(fixButton);
  if (finding.dismissable) fixes.push(dismissButton(finding));
  item.append(element("div", { className: "row" }, ...showMe(finding), ...fixes));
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
