// Lists whose choices change as readings come.
import { button, chooser, element, redraw } from "../dom.js";

// `choices` are pairs of a value and its words. What was chosen stays so, if it is still there.
export function offer(select, choices, fallback = choices[0]?.[0]) {
  const chosen = select.value;
  redraw(select, choices, () => choices.map(([value, text]) => new Option(text, value)));
  const kept = choices.some(([value]) => String(value) === chosen);
  const value = String(kept ? chosen : fallback);
  if (select.value !== value) select.value = value;
}

// A list of electrodes, between buttons that step along it.
export function electrodeChooser(label, refresh) {
  const { select, label: list } = chooser(label, {}, refresh);
  const step = (sign, ariaLabel, by) => {
    const move = () => {
      select.selectedIndex = (select.selectedIndex + by + select.length) % select.length;
      refresh();
    };
    return Object.assign(button(sign, move), { ariaLabel });
  };
  const parts = [step("◀", "Previous electrode", -1), list, step("▶", "Next electrode", 1)];
  return {
    select,
    row: element("div", { className: "row ert-chooser" }, ...parts),
    choose(electrode) {
      select.value = electrode;
      refresh();
    },
  };
}
