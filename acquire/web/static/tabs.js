// One view at a time.
import { byId } from "./dom.js";
import { mounted, style } from "./lazy.js";
import { showSetUp, startSetUp } from "./set-up.js";

const lazily = (name) => [name, mounted(name, "tab", byId(`panel-${name}`))];
const TABS = {
  now: () => {},
  ...Object.fromEntries(["seismic", "resistivity", "section", "log"].map(lazily)),
  "set-up": showSetUp,
};
let open;

function choose(wanted) {
  open = sessionStorage.tab = wanted;
  for (const name of Object.keys(TABS)) {
    byId(`tab-${name}`).ariaPressed = String(name === open);
    byId(`panel-${name}`).hidden = name !== open;
  }
}

export function refreshTab(state) {
  // A gather is wanted in a hurry, so its code comes ahead. A failure shows when the tab is opened.
  if (state.records.length) Promise.allSettled([import("./seismic/tab.js"), style("seismic")]);
  return TABS[open](state);
}

export function startTabs(onChange) {
  startSetUp();
  choose(sessionStorage.tab in TABS ? sessionStorage.tab : "now");
  for (const name of Object.keys(TABS)) {
    byId(`tab-${name}`).onclick = () => {
      choose(name);
      onChange();
    };
  }
}
