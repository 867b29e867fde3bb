// The Section tab: whether the target is reached, then the chosen methods, one under another.
import { fetched, getJson, latestOnly } from "../api.js";
import { element } from "../dom.js";
import { style } from "../lazy.js";
import { showReach } from "../reach.js";
import { toggle } from "../seismic/controls.js";
import { card } from "./card.js";
import { layers, target } from "./choices.js";
import { shared } from "./plots.js";

const OF_READINGS = ["sounding", "ert", "ert-change"];

export function mount(container) {
  let state;
  const methods = {};
  style("seismic");

  // Until the crew chooses, the recommended sections are shown, and they stand first.
  function offer(titles, recommended) {
    for (const [name, title] of Object.entries(titles)) {
      if (methods[name]) continue;
      const chosen = () => {
        methods[name].isChosen = true;
        refresh();
      };
      methods[name] = { choice: toggle(title, chosen), card: card(name, title) };
      buttons.append(methods[name].choice.root);
      cards.append(methods[name].card.root);
    }
    for (const [name, { choice, card, isChosen }] of Object.entries(methods)) {
      if (!isChosen) choice.root.ariaPressed = String((choice.on = name in recommended || name === "ert-change"));
      choice.root.style.order = card.root.style.order = name in recommended ? -1 : 0;
      choice.root.hidden = !(name in titles);
      card.root.hidden = choice.root.hidden || !choice.on;
    }
    empty.hidden = Object.keys(titles).length > 0;
    assignment.root.hidden = !("time-term" in titles);
    return Object.keys({ ...recommended, ...titles }).filter((name) => methods[name].choice.on);
  }

  function advise(answers) {
    const first = (wanted) => answers.find((one) => one.reach && wanted(OF_READINGS.includes(one.method)));
    const kinds = [["Refraction", first((is) => !is)], ["Resistivity", first((is) => is)]].filter(([, one]) => one);
    showReach(advice, kinds.map(([kind, { reach }]) => [kind, reach]));
    warnings.textContent = kinds.flatMap(([, one]) => one.warnings).join(" ");
  }

  const refresh = latestOnly(async () => {
    root.ariaBusy = "true";
    try {
      depth.show(state);
      const chosen = offer(...(await Promise.all(["", "?recommended=true"].map((query) => getJson(`api/sections${query}`)))));
      const answers = new Map();
      for (const name of chosen) {
        answers.set(name, await fetched(`sections/${name}`).catch(({ message }) => ({ reason: message })));
        advise([...answers.values()]);
        const alike = [...answers].filter(([other, one]) => !OF_READINGS.includes(other) && one.picture?.axes === "section");
        const common = alike.length ? shared(alike.map(([, one]) => one.picture)) : undefined;
        const again = new Map(alike);
        for (const [other, one] of again.has(name) ? again : [[name, answers.get(name)]]) {
          await methods[other].card.show(one, again.has(other) ? common : undefined);
        }
      }
      if (!chosen.length) advise([]);
      if (!assignment.root.hidden) await assignment.show(state);
    } finally {
      root.ariaBusy = "false";
    }
  });
  const [depth, assignment] = [target(), layers()];
  // Layers are set by their own section, even where another is recommended.
  assignment.root.ontoggle = () => {
    const layered = methods["time-term"];
    if (assignment.root.open) layered.choice.root.ariaPressed = String((layered.isChosen = layered.choice.on = true));
    return refresh();
  };
  const [advice, cards] = [element("div", { id: "reach", className: "reach" }), element("div", { className: "cards" })];
  const buttons = element("div", { className: "row views", role: "group", ariaLabel: "Methods" });
  const warnings = element("p", { className: "caption" });
  const empty = element("p", { hidden: true }, "There are no shots or readings with known positions yet.");
  const root = element("div", { className: "seismic section" }, advice, buttons, empty, cards, warnings, depth.root, assignment.root);
  container.append(root);
  return (latest) => {
    state = latest;
    return refresh();
  };
}
