// Building the page. Everything from the daemon is set as text, never as HTML.
export const byId = (id) => document.getElementById(id);

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

// A comma before a space parts two numbers. Within one, it is a decimal comma.
export const typedNumbers = (text) => text.split(/,?[\s;]+|,$/).filter(Boolean);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (label, onclick, className = "") =>
  element("button", { type: "button", onclick, className }, label);

const drawn = new WeakMap();

// Drawing again would take a button from under a finger, so it waits for a real change.
export function redraw(parent, content, make) {
  const key = JSON.stringify(content);
  if (drawn.get(parent) === key) return;
  drawn.set(parent, key);
  parent.replaceChildren(...make(content));
}

// Screen readers speak a live region again whenever it is written to.
export function write(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

let fading;

// Word of a change, with any `undo`, fades. Word of a failure stays until it is closed.
export function tell(message, undo, fades = Boolean(undo)) {
  // Nothing outside an open dialog can be touched.
  (document.querySelector("#evidence[open]") ?? document.body).append(byId("told"));
  write("told-text", message);
  byId("told").hidden = !message;
  Object.assign(byId("told-undo"), { hidden: !undo, onclick: undo });
  byId("told-close").onclick = () => tell("");
  clearTimeout(fading);
  if (fades) fading = setTimeout(() => tell(""), 12000);
}

// Shows a dialog's form. Resolves to its fields, or to null if it is closed another way.
export function ask(id, values = {}) {
  const dialog = byId(id);
  const form = dialog.querySelector("form");
  form.reset();
  for (const [name, value] of Object.entries(values)) form.elements[name].value = value;
  dialog.returnValue = "";
  dialog.querySelector(".cancel").onclick = () => dialog.close();
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () =>
      resolve(dialog.returnValue ? Object.fromEntries(new FormData(form)) : null);
  });
}

// A labelled list. `choices` maps values to their words.
export function chooser(label, choices, onchange) {
  const options = Object.entries(choices).map(([value, text]) => new Option(text, value));
  const select = element("select", { onchange }, ...options);
  return { select, label: element("label", {}, element("span", {}, label), select) };
}
