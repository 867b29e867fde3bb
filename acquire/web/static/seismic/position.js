// The form that says where a shot really was.
import { button, element } from "../dom.js";
import { numberField } from "./controls.js";
import { along, metres, nearest } from "./ground.js";

const METRES = { required: true, min: -1e8, max: 1e8 };

// Along a line, it keeps its distance to the side. It takes the height of the ground there.
function placeOf({ line, source, receivers }, numbers) {
  const from = source ?? receivers[0];
  const [x, y] = line
    ? line.axis.map((part, k) => from[k] + part * (numbers[0] - along(line, from)))
    : numbers;
  const height = (place) => receivers[nearest(receivers, place)][2];
  return [x, y, from[2] + height([x, y]) - height(from)].map((one) => Number(one.toFixed(3)));
}

export function positionForm() {
  const root = element("form", { className: "row edits", hidden: true });
  const close = () => (root.hidden = true);
  function open(picks, save) {
    const { line, source, receivers } = picks;
    const cancel = button("Cancel", close);
    root.hidden = false;
    if (!receivers) {
      const reason = "The geophones have no positions. Give the layout under Set up first.";
      return root.replaceChildren(element("p", {}, reason), cancel);
    }
    const now = source && (line ? [along(line, source)] : source);
    const fields = (line ? ["Along the line (m)"] : ["x (m)", "y (m)"]).map((words, k) =>
      numberField(words, { ...METRES, value: now ? metres(now[k], 2) : "" }),
    );
    const submit = element("button", { className: "main" }, "Put the shot there");
    root.replaceChildren(...fields.map((field) => field.root), submit, cancel);
    root.onsubmit = async (event) => {
      event.preventDefault();
      if (await save(placeOf(picks, fields.map(({ input }) => input.valueAsNumber)))) close();
    };
    fields[0].input.select();
  }
  return { root, open, close };
}
