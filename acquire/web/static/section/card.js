// One method's section, with its figures, its working and its files.
import { element, redraw } from "../dom.js";
import { plotOf } from "./plots.js";

export function card(method, title) {
  let answer;
  const picture = plotOf(method);
  const [words, notes, files] = [element("p", {}, `${title}: working it out…`), element("ul"), element("p", { className: "row" })];
  const [working, beside] = [[], element("div")];
  const more = element("details", { hidden: true, ontoggle: showWorking }, element("summary", {}, "Fit, working and files"), files);
  picture.root.hidden = true;

  // Further sections, such as the chargeability's, are always in sight.
  async function showWorking() {
    if (answer.reason) return;
    while (working.length < answer.working.length) working.push(plotOf(`${method}-${working.length + 1}`));
    for (const [k, { root, show }] of working.entries()) {
      const plot = answer.working[k];
      const parent = plot?.axes === "section" ? beside : more;
      root.hidden = !plot;
      if (root.parentElement !== parent) parent.append(root);
      if (plot && (parent === beside || more.open)) await show(plot);
    }
  }

  async function show(latest, common) {
    answer = latest;
    picture.root.hidden = beside.hidden = more.hidden = Boolean(answer.reason);
    words.textContent = answer.reason ? `${title}: ${answer.reason}` : answer.summary;
    redraw(notes, answer.notes ?? [], (all) => all.map((note) => element("li", {}, note)));
    if (answer.reason) return;
    const link = (name) => element("a", { href: `api/sections/${method}/${name}`, className: "button" }, name);
    redraw(files, answer.files, (names) => names.map(link));
    await picture.show(answer.picture, common);
    await showWorking();
  }
  const root = element("article", {}, picture.root, beside, words, notes, more);
  root.dataset.method = method;
  return { root, show };
}
