// Can we pack up? One verdict for the line, and what is open.
import { fixButton } from "./corrections.js";
import { byId, element, redraw, write } from "./dom.js";
import { finishLine } from "./lines.js";
import { packageButton } from "./saving.js";

function item({ text, action, waive }) {
  const made = element("li", {}, element("p", {}, element("b", {}, text), " ", action));
  if (waive) made.append(fixButton({ label: "Accept", correction: { kind: "waive", item: text } }));
  return made;
}

export function showPackUp({ pack_up: { ready, items }, records, shot_count, reading_count, replay, job }) {
  byId("pack-up").hidden = Boolean(replay) || !(records.length || shot_count || reading_count);
  byId("pack-up").dataset.state = ready ? "good" : "unchecked";
  write("pack-up-verdict", ready ? "✔ You can pack up" : "○ Do not pack up yet");
  redraw(byId("pack-up-items"), items, () => items.map(item));
  Object.assign(byId("finish"), { hidden: !ready || !job || job.finished, onclick: finishLine });
  redraw(byId("pack-up-package"), ready || job?.finished, (isDue) => (isDue ? [packageButton("Office package", "api/package.zip")] : []));
}
