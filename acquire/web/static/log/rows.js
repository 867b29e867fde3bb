// The log's rows: an entry with its author and its undo, or a finding with what was done.
import { fixButton } from "../corrections.js";
import { element } from "../dom.js";
import { SIGNS } from "../findings.js";

const capital = (word) => word[0].toUpperCase() + word.slice(1);

function clock(seconds) {
  if (seconds === null) return "";
  const moment = new Date(1000 * seconds);
  const isToday = moment.toDateString() === new Date().toDateString();
  const dateStyle = isToday ? undefined : "medium";
  return moment.toLocaleString([], { dateStyle, timeStyle: "short" });
}

const facts = (...parts) => element("p", { className: "faint" }, parts.filter(Boolean).join(" · "));

const undoButton = (label, of) => fixButton({ label, correction: { kind: "undo", of } });

export function entryRow({ seq, clock_s, kind, text, author, undone_by }) {
  const undone = undone_by?.length > 0;
  const how = undone_by?.length > 1 ? `Undone ${undone_by.length} times` : "Undone";
  const words = element(
    "div",
    {},
    facts(clock(clock_s), kind === "note" && "Note", author, undone && how),
    element("p", { className: "words" }, undone ? element("s", {}, text) : text),
  );
  const row = element("li", { className: kind }, words);
  if (undone) row.append(undoButton("Put back", undone_by[0]));
  else if (undone_by) row.append(undoButton("Undo", seq));
  return row;
}

export function findingRow({ clock_s, severity, message, times, outcome, done }) {
  const worst = severity !== "info" && `${SIGNS[severity]} ${capital(severity)}`;
  const isOpen = outcome === "open";
  const words = element(
    "div",
    {},
    facts(clock(clock_s), isOpen ? worst : capital(outcome), times > 1 && `${times} times`),
    element("b", {}, message),
    element("p", { className: "words" }, isOpen ? `Still open. ${done}` : done),
  );
  const row = element("li", {}, words);
  row.dataset.state = isOpen ? severity : "closed";
  return row;
}

// Returns `fill(items, row)`. A row that has not changed stays, so that news takes no button from
// under a finger, and the browser keeps the reader's place.
export function keptList(list) {
  let rows = new Map();
  return (items, row) => {
    const keyed = items.map((item) => [JSON.stringify(item), item]);
    const next = new Map(keyed.map(([key, item]) => [key, rows.get(key) ?? row(item)]));
    for (const [key, old] of rows) if (!next.has(key)) old.remove();
    [...next.values()].forEach((one, index) => {
      if (list.children[index] !== one) list.insertBefore(one, list.children[index] ?? null);
    });
    rows = next;
  };
}
