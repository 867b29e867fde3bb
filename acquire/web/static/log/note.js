// Adding a note to the log.
import { correct } from "../corrections.js";
import { element } from "../dom.js";

export function noteForm() {
  const field = element("textarea", { id: "note", rows: 2, maxLength: 2000, required: true });
  const add = element("button", { className: "main" }, "Add note");

  // The words stay in the field until they are in the journal.
  async function onsubmit(event) {
    event.preventDefault();
    const text = field.value;
    if (!text.trim()) return;
    add.disabled = field.readOnly = true;
    if (await correct({ kind: "note", text })) field.value = "";
    add.disabled = field.readOnly = false;
  }

  const label = element("label", {}, element("span", {}, "Note"), field);
  return element("form", { id: "noting", className: "row edits", onsubmit }, label, add);
}
