// The Log tab: what happened and who did it, notes, undo, and the day's report.
import { getJson, latestOnly } from "../api.js";
import { button, element } from "../dom.js";
import { downloads } from "./downloads.js";
import { noteForm } from "./note.js";
import { entryRow, findingRow, keptList } from "./rows.js";

const PAGE = 60;
const VIEWS = {
  All: { pick: (log) => log.entries, row: entryRow, none: "Nothing has happened yet." },
  Edits: {
    pick: (log) => log.entries.filter((entry) => entry.undone_by),
    row: entryRow,
    none: "Nobody has made a note or a correction.",
  },
  Findings: { pick: (log) => log.findings, row: findingRow, none: "There is no finding to show." },
};

export function mount(container) {
  const list = element("ol", { id: "log" });
  const fill = keptList(list);
  const none = element("p", { className: "faint" });
  const earlier = button("Show earlier", () => choose(view, most + 4 * PAGE));
  const choices = Object.keys(VIEWS).map((name) => button(name, () => choose(name, PAGE)));
  const saving = downloads();
  let log, view, most;

  function choose(name, count) {
    [view, most] = [name, count];
    for (const choice of choices) choice.ariaPressed = String(choice.textContent === view);
    draw();
  }

  function draw() {
    const items = log ? VIEWS[view].pick(log) : [];
    fill(items.slice(-most).reverse(), VIEWS[view].row);
    none.textContent = log && !items.length ? VIEWS[view].none : "";
    earlier.hidden = items.length <= most;
  }

  container.replaceChildren(
    saving.section,
    element(
      "section",
      {},
      element("h2", {}, "Observer's log"),
      noteForm(),
      element("div", { className: "row" }, ...choices),
      list,
      none,
      earlier,
    ),
  );
  choose("All", PAGE);

  let isAJob;
  const refresh = latestOnly(async () => {
    log = await getJson("api/log");
    draw();
    await saving.show(log.downloadable, isAJob);
  });
  return ({ job }) => {
    isAJob = Boolean(job);
    return refresh();
  };
}
