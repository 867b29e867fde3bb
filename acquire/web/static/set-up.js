// Setting up a survey from the page alone: its layout, and its files.
import { correct } from "./corrections.js";
import { byId, element, tell } from "./dom.js";
import { mounted } from "./lazy.js";
import { change, showPairing } from "./pairing.js";

const USUAL = { count: 24, spacing_m: 2, first_m: 0, shots_m: [], in_order: false };
const form = byId("layout");
let layouts = {};
let filled;

// Only a change to what is stored overwrites what someone may be typing.
function fill() {
  const { of, shots_m, in_order, ...fields } = Object.fromEntries(
    [...form.elements].filter(({ name }) => name).map((field) => [field.name, field]),
  );
  const layout = layouts[of.value] ?? USUAL;
  byId("shot-points").hidden = of.value !== "geophones";
  if (filled === (filled = JSON.stringify([of.value, layout]))) return;
  for (const [name, field] of Object.entries(fields)) field.value = layout[name];
  shots_m.value = layout.shots_m.join(" ");
  in_order.checked = layout.in_order;
}

function submit(event) {
  event.preventDefault();
  const { shots_m, in_order, ...line } = Object.fromEntries(new FormData(form));
  // A comma before a space parts two numbers. Within one, it is a decimal comma.
  const words = line.of === "geophones" ? shots_m.split(/,?[\s;]+|,$/).filter(Boolean) : [];
  const points = words.map((word) => Number(word.replace(",", ".").replace("−", "-")));
  const wrong = words.find((_, index) => !Number.isFinite(points[index]));
  if (wrong) return tell(`The shot point "${wrong}" is no number. Put spaces between them.`);
  return correct({ kind: "layout", ...line, shots_m: points, in_order: Boolean(in_order) });
}

async function upload() {
  const inOrder = new Intl.Collator("en", { numeric: true });
  const files = [...byId("files").files].sort((a, b) => inOrder.compare(a.name, b.name));
  byId("files").value = "";
  const items = files.map(({ name }) => element("li", {}, `… ${name} is waiting.`));
  byId("uploads").replaceChildren(...items);
  let going = true;
  for (const [index, file] of files.entries()) {
    going &&= Boolean(await change("PUT", `api/files/${encodeURIComponent(file.name)}`, file));
    items[index].textContent = going ? `✔ ${file.name} is in.` : `✖ ${file.name} was not added.`;
  }
}

export function showSetUp(state) {
  layouts = state.layouts;
  fill();
  showPairing();
}

export function startSetUp() {
  byId("planning").ontoggle = mounted("plan", "form", byId("plan"));
  form.onsubmit = submit;
  form.elements.of.onchange = fill;
  byId("upload").onclick = () => byId("files").click();
  byId("files").onchange = upload;
}
