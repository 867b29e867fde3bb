// One method's section, with its figures, its working and its files.
import { element, redraw } from "../dom.js";
import { plotOf } from "./plots.js";

export function card(method, title) {
  let answer;
  const picture = plotOf(method);
  const [words, notes, files] = [element("p", {}, `${title}: working it out…`), element("ul"), element("p", { className: "row" })];
  const working = [];
  const more = element("details", { hidden: true, ontoggle: showWorking }, element("summary", {}, "Fit, working and files"), files);
  picture.root.hidden = true;

  async function showWorking() {
    if (!more.open || answer.reason) return;
    while (working.length < answer.working.length) {
      working.push(plotOf(`${method}-${working.length + 1}`));
      more.append(working.at(-1).root);
    }
    working.forEach(({ root }, k) => (root.hidden = k >= answer.working.length));
    for (const [k, plot] of answer.working.entries()) await working[k].show(plot);
  }

  async function show(latest, common) {
    answer = latest;
    picture.root.hidden = more.hidden = Boolean(answer.reason);
    words.textContent = answer.reason ? `${title}: ${answer.reason}` : answer.summary;
    redraw(notes, answer.notes ?? [], (all) => all.map((note) => element("li", {}, note)));
    if (answer.reason) return;
    const link = (name) => element("a", { href: `api/sections/${method}/${name}`, className: "button" }, name);
    redraw(files, answer.files, (names) => names.map(link));
    await picture.show(answer.picture, common);
    await showWorking();
  }
  const root = element("article", {}, picture.root, words, notes, more);
  root.dataset.method = method;
  return { root, show };
}
