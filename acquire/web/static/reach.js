// Whether the target depth is reached. It follows the verdict, and never holds it up.
import { element, redraw } from "./dom.js";

export function showReach(parent, kinds) {
  redraw(parent, kinds, () =>
    kinds.map(([kind, { reached, message, action }]) => {
      const sign = { true: "✔", false: "▲" }[reached] ?? "○";
      const line = element("p", {}, element("b", {}, `${sign} ${kind}: ${message}`), " ", action);
      line.dataset.state = { true: "good", false: "watch" }[reached] ?? "unchecked";
      return line;
    }),
  );
}
