// The controls that the seismic views share. Each calls `changed`, and is read when it is needed.
import { button, chooser, element, redraw } from "../dom.js";

export const row = (...parts) => element("div", { className: "row" }, ...parts);
export const together = (...parts) => element("div", { className: "together" }, ...parts);
export const signed = (sign, ariaLabel, onclick) => Object.assign(button(sign, onclick), { ariaLabel });

// One of a few, all in sight. `choices` maps values to their words.
export function oneOf(ariaLabel, choices, changed, first = Object.keys(choices)[0]) {
  const buttons = {};
  const control = {
    buttons,
    root: element("div", { className: "together", role: "group", ariaLabel }),
    set(value) {
      control.value = value;
      for (const [name, one] of Object.entries(buttons)) one.ariaPressed = String(name === value);
    },
  };
  for (const [name, words] of Object.entries(choices)) {
    buttons[name] = button(words, () => {
      control.set(name);
      changed();
    });
  }
  control.root.append(...Object.values(buttons));
  control.set(first);
  return control;
}

export function toggle(words, changed, on = false) {
  const root = button(words, () => {
    control.on = !control.on;
    root.ariaPressed = String(control.on);
    changed();
  });
  root.ariaPressed = String(on);
  const control = { root, on };
  return control;
}

export function numberField(words, properties) {
  const input = element("input", { type: "number", step: "any", ...properties });
  return { input, root: element("label", {}, element("span", {}, words), input) };
}

// A number that may be left blank. One out of its range counts as blank, and is marked.
export function optionalNumber(words, range, changed) {
  const { input, root } = numberField(words, { ...range, placeholder: "none", onchange: changed });
  return { root, input, read: () => (input.value && input.validity.valid ? input.valueAsNumber : null) };
}

export function reduction(changed) {
  const { root, read } = optionalNumber("Reduce by (m/s)", { min: 50, max: 20000 }, changed);
  return {
    root,
    inMs: (time, offset) => (time === null ? null : 1000 * (time - offset / (read() ?? Infinity))),
    title: () => (read() ? `Time − offset / ${read()} m/s (ms)` : "Time (ms)"),
  };
}

// A slider, between buttons that move it by one step.
export function slider(words, unit, changed) {
  const name = element("span");
  const rename = () => (name.textContent = `${words}: ${Number(input.valueAsNumber.toFixed(2))}${unit}`);
  const moved = () => {
    touched = true;
    rename();
    changed();
  };
  let touched = false;
  const input = element("input", { type: "range", oninput: moved });
  const step = (sign, way, by) =>
    signed(sign, `${words}: ${way}`, () => {
      input.valueAsNumber += by * Number(input.step);
      moved();
    });
  const root = together(step("−", "less", -1), element("label", {}, name, input), step("+", "more", 1));
  root.classList.add("slider");
  return {
    root,
    read: () => input.valueAsNumber,
    // Its stops lie whole steps from `usual`, where it stays until it is moved.
    span([least, most], step, usual) {
      const value = touched ? input.valueAsNumber : usual;
      const min = usual - step * Math.floor((usual - least) / step + 1e-6);
      Object.assign(input, { min, max: most + step / 100, step, value });
      rename();
    },
  };
}

// A list whose entries change as shots come, between buttons that step along it.
export function stepper(words, changed) {
  const { select, label } = chooser(words, {}, changed);
  const step = (sign, way, by) =>
    signed(sign, `${way} ${words.toLowerCase()}`, () => {
      select.selectedIndex = (select.selectedIndex + by + select.length) % select.length;
      changed();
    });
  return {
    select,
    root: together(step("◀", "Previous", -1), label, step("▶", "Next", 1)),
    offer(choices, usual) {
      const chosen = select.value;
      redraw(select, choices, () => choices.map(([value, text]) => new Option(text, value)));
      const value = choices.some(([one]) => one === chosen) ? chosen : usual;
      if (select.value !== value) select.value = value;
    },
  };
}
