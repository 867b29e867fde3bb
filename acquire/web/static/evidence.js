// What one finding rests on, over the whole screen.
import { dismissButton, fixButton } from "./corrections.js";
import { byId, element, redraw, write } from "./dom.js";
import { findingsOf, SIGNS } from "./findings.js";
import { mounted } from "./lazy.js";

const dialog = byId("evidence");
let state, shown;

export function openEvidence(finding) {
  const view = element("div");
  byId("evidence-view").replaceChildren(view);
  shown = { finding, show: mounted(finding.about, "evidence", view, finding) };
  dialog.showModal();
  byId("evidence-page").scrollTop = 0;
  refreshEvidence(state);
}

export function refreshEvidence(latest) {
  state = latest;
  if (!dialog.open) return;
  const now = findingsOf(state).find(({ id }) => id === shown.finding.id);
  const { message, severity } = now ?? shown.finding;
  write("evidence-message", now ? `${SIGNS[severity] ?? ""} ${message}` : `Closed: ${message}`);
  write("evidence-action", now?.action ?? "");
  const { fixes = [], dismissable, ids } = now ?? {};
  redraw(byId("evidence-fixes"), { fixes, dismissable, ids }, () => [
    ...fixes.map(fixButton),
    ...(dismissable ? [dismissButton(now)] : []),
  ]);
  shown.show(state);
}

byId("evidence-close").onclick = () => dialog.close();
dialog.onclose = () => {
  document.body.append(byId("told"));
  for (const plot of dialog.querySelectorAll(".js-plotly-plot")) window.Plotly.purge(plot);
  byId("evidence-view").replaceChildren();
};
