// The host's set-up: its folders, instruments, limits and disk.
import { getJson, latestOnly } from "../api.js";
import { button, element, redraw, tell } from "../dom.js";
import { change } from "../pairing.js";
import { chooseFolder } from "./folders.js";
import { field, instrumentForms, valuesIn } from "./instruments.js";

const PLACES = { watch: ["Watched folder", "Files that land here are checked."], mirror: ["Second copy", "It is up to date."] };
const LIMITS = {
  trigger_limit_ms: "Trigger (ms)",
  position_limit_m: "Position (m)",
  reciprocal_limit_pct: "Reciprocal (%)",
  outlier_limit_pct: "Outlier (%)",
  contact_limit_kohm: "Contact (kΩ)",
};
const SURE_MS = 5000;

function shutDownButton() {
  const made = button("Shut down", async () => {
    if (made.ariaPressed !== "true") {
      Object.assign(made, { ariaPressed: "true", textContent: "Tap again to shut down" });
      setTimeout(() => Object.assign(made, { ariaPressed: null, textContent: "Shut down" }), SURE_MS);
    } else if (await change("POST", "api/shutdown")) {
      tell("Shutting down. Wait until its green light has stopped, then unplug it.");
    }
  });
  return made;
}

export function mount(container) {
  const [places, instruments, limits, rest] = [1, 2, 3, 4].map(() => element("div"));
  const disk = element("p");

  async function save(changes) {
    if (await change("POST", "api/set-up", changes)) tell("The set-up is saved.", null, true);
    refresh();
  }

  function place([key, [title, whenWell]], path, trouble) {
    const choose = button("Choose", () => chooseFolder(title, (chosen) => save({ [key]: chosen })));
    choose.ariaLabel = `Choose the ${title.toLowerCase()}`;
    const words = element("p", {}, path ? `${path}. ${trouble ?? whenWell}` : "None.");
    const made = element("div", { className: "place" }, element("b", {}, title), words, choose);
    made.dataset.state = !path ? "unchecked" : trouble ? "watch" : "good";
    return made;
  }

  function limitsForm(values) {
    const row = element("div", { className: "row" }, ...Object.entries(LIMITS).map(([n, words]) => field(n, words, values[n])));
    const onsubmit = (event) => {
      event.preventDefault();
      save(valuesIn(row));
    };
    return element("form", { onsubmit }, row, element("div", { className: "row" }, element("button", {}, "Save the limits")));
  }

  function access(isPrivate, canShutDown) {
    const tick = element("input", { type: "checkbox", checked: isPrivate, onchange: () => save({ private: tick.checked }) });
    return [element("label", { className: "tick" }, tick, "Only paired tablets may look"), ...(canShutDown ? [shutDownButton()] : [])];
  }

  const refresh = latestOnly(async () => {
    const host = await getJson("api/set-up");
    const { values, troubles, ports } = host;
    const { watch, mirror, meter, seismograph, gnss } = values;
    redraw(places, [watch, mirror, troubles], () => Object.entries(PLACES).map((one) => place(one, values[one[0]], troubles[one[0]])));
    redraw(instruments, [meter, seismograph, gnss, ports], () => instrumentForms(host, save));
    redraw(limits, Object.keys(LIMITS).map((name) => values[name]), () => [limitsForm(values)]);
    redraw(rest, [values.private, host.can_shut_down], (both) => access(...both));
    disk.textContent = `The job is kept in ${host.job}, with ${(host.free_bytes / 1e9).toFixed(1)} GB free.`;
  });
  const folded = (title, part) => element("details", { ontoggle: refresh }, element("summary", {}, title), part);
  container.append(element("h2", {}, "The host"), places, disk, folded("Instruments", instruments), folded("Limits", limits), rest);
  return refresh;
}
