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

// A method that the line does not use has no tab.
export function showTabs({ records, shot_count, reading_count, instruments, findings, leads, replay }) {
  const seismic = records.length || shot_count || instruments.seismograph;
  const tested = leads.some(({ about }) => about === "resistivity");
  const resistivity = reading_count || instruments.meter || (findings.length && tested);
  for (const [name, isUsed] of Object.entries({ seismic, resistivity, section: seismic || resistivity })) {
    byId(`tab-${name}`).hidden = !isUsed && name !== open && !replay;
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
