// Day or night: as this tablet last chose, or else as its system has it.
import { byId } from "./dom.js";

const THEMES = ["day", "night"];

function apply() {
  const usual = matchMedia("(prefers-color-scheme: dark)").matches ? "night" : "day";
  const theme = (document.documentElement.dataset.theme = localStorage.theme ?? usual);
  for (const name of THEMES) byId(name).ariaPressed = String(name === theme);
}

export function startTheme(onChange) {
  apply();
  for (const name of THEMES) {
    byId(name).onclick = () => {
      localStorage.theme = name;
      apply();
      onChange();
    };
  }
}
