// What the crew can set for the sections: the target, and the layers. Each is a correction.
import { fetched } from "../api.js";
import { correct } from "../corrections.js";
import { button, element } from "../dom.js";
import { numberField, oneOf, row } from "../seismic/controls.js";
import { plotOf } from "./plots.js";

function form(send, ...fields) {
  const onsubmit = (event) => {
    event.preventDefault();
    send();
  };
  return element("form", { className: "row edits", onsubmit }, ...fields, element("button", {}, "Set"));
}

export function target() {
  const { input, root } = numberField("Target depth (m)", { min: 0.1, max: 10000 });
  const send = () => correct({ kind: "target", depth_m: input.value ? input.valueAsNumber : null });
  let shown;
  return {
    root: form(send, root),
    show({ section }) {
      if (shown !== section.target_depth_m) input.value = shown = section.target_depth_m;
    },
  };
}

export function layers() {
  let shown;
  const set = (count, crossovers_m = []) => correct({ kind: "layers", count, crossovers_m });
  const count = oneOf("Layers", { 1: "1", 2: "2", 3: "3", 4: "4" }, () => set(Number(count.value)));
  const automatic = button("Automatic", () => set(null));
  const fields = element("div", { className: "row" });
  const typed = () => [...fields.querySelectorAll("input")].map((input) => input.valueAsNumber);
  const crossovers = form(() => set(typed().length + 1, typed()), fields);
  const [plot, failure] = [plotOf("layers"), element("p")];
  const choices = row(automatic, count.root);
  choices.classList.add("edits");
  const root = element("details", { id: "layers" }, element("summary", {}, "Layers"), failure, choices, crossovers, plot.root);

  async function show({ section }) {
    if (!root.open) return;
    const answer = await fetched("layers");
    failure.textContent = answer.reason ?? "";
    automatic.ariaPressed = String(!section.layers && !section.crossovers_m.length);
    plot.root.hidden = Boolean(answer.reason);
    crossovers.hidden = !answer.crossovers_m?.length;
    if (answer.reason) return;
    count.set(String(answer.crossovers_m.length + 1));
    if (shown !== String(answer.crossovers_m) && !fields.contains(document.activeElement)) {
      shown = String(answer.crossovers_m);
      const field = (value, k) => numberField(`Layer ${k + 2} from offset (m)`, { value, min: 0.1, required: true }).root;
      fields.replaceChildren(...answer.crossovers_m.map(field));
    }
    await plot.show(answer.plot);
  }
  return { root, show };
}
