// The job's lines: starting, finishing and looking at them, and moving files between them.
import { explained, getJson, workingOn } from "./api.js";
import { button, byId, counted, element, tell, write } from "./dom.js";
import { change } from "./pairing.js";

const dialog = byId("lines");
let job;
let changing = Promise.resolve();

// Every view is of one line, so another line is another page. A change under way has its say first.
export async function reloadForLine() {
  await changing;
  sessionStorage.tab = "now";
  location.replace(location.pathname);
}

// `told` gives the words and the request that undoes it, which outlast the page.
function changeJob(path, body, told) {
  dialog.close();
  changing = change("POST", path, body).then((answer) => {
    if (!answer) return;
    const goesElsewhere = answer.current && answer.current !== job.line;
    if (goesElsewhere) sessionStorage.told = JSON.stringify(told(answer));
    else offerUndo(told(answer));
    if (goesElsewhere && location.pathname !== "/") location.assign("/");
  });
  return changing;
}

function offerUndo({ text, path, body }) {
  tell(text, path && (() => changeJob(path, body, () => ({ text: "Undone." }))), true);
}

function goTo(name, files = []) {
  const left = job.current;
  const taken = files.length ? `, with ${counted(files.length, "file")}` : "";
  return changeJob("api/lines", { name, files }, (answer) => ({
    text: `The line is now ${answer.current}${taken}.`,
    path: "api/lines",
    body: { name: left, files: answer.files },
  }));
}

// The highest number goes up by one, under the same words.
function nextName(lines) {
  const [, words = "Line ", digits = "1"] = lines.at(-1).name.match(/^(.*?)(\d+)$/) ?? [];
  const taken = new Set(lines.map(({ name }) => name.toLowerCase()));
  for (let number = Number(digits) + 1; ; number += 1) {
    const name = words + String(number).padStart(digits.length, "0");
    if (!taken.has(name.toLowerCase())) return name;
  }
}

const withLines = (work) => getJson("api/lines").then(work, (error) => tell(explained(error)));

export const newLineButton = (files) =>
  job ? [button("A new line", () => withLines(({ lines }) => goTo(nextName(lines), files)), "main edits")] : [];

function lineItem({ name, shot_count, reading_count, finished }, current) {
  const counts = [shot_count && counted(shot_count, "shot"), reading_count && counted(reading_count, "reading")];
  const status = finished ? "✔ Finished" : name === current && "Current";
  const words = [status, ...counts].filter(Boolean).join(", ") || "Empty";
  const item = element("li", {}, element("p", {}, element("b", {}, name), element("br"), words));
  const href = name === current ? "/" : `/lines/${encodeURIComponent(name)}/`;
  if (name !== job.line) item.append(element("a", { className: "button", href }, "Look"));
  if (name !== current) item.append(button("Work on it", () => goTo(name)));
  else if (!finished) item.append(button("Finish", finishLine));
  return item;
}

async function showFiles(lines) {
  const { files } = await getJson("api/files");
  const ticks = files.map(({ seq }) => element("input", { type: "checkbox", value: seq }));
  const labels = files.map(({ name }, i) => element("label", { className: "tick" }, ticks[i], name));
  byId("file-list").replaceChildren(...labels);
  const move = (target) => {
    const chosen = ticks.filter(({ checked }) => checked).map(({ value }) => Number(value));
    if (!chosen.length) return write("lines-title", "Lines: tick the files first");
    const text = `Moved ${counted(chosen.length, "file")} to ${target}.`;
    const body = { source: job.line, target, files: chosen };
    return changeJob("api/moves", body, (back) => ({ text, path: "api/moves", body: back }));
  };
  const others = lines.filter(({ name }) => name !== job.line);
  byId("move-targets").replaceChildren(...others.map(({ name }) => button(`To ${name}`, () => move(name))));
  byId("moving").hidden = !files.length || !others.length;
}

const openLines = () =>
  withLines(async ({ lines, current }) => {
    write("lines-title", "Lines");
    byId("new-line").elements.name.value = nextName(lines);
    byId("line-list").replaceChildren(...lines.toReversed().map((line) => lineItem(line, current)));
    await showFiles(lines).catch(console.warn);
    if (!dialog.open) dialog.showModal();
    byId("lines-close").focus(); // or the keyboard would cover the list
  });

export async function finishLine() {
  dialog.close();
  if (await change("POST", `api/lines/${encodeURIComponent(job.current)}/finish`)) openLines();
}

export function showLine(state) {
  ({ job } = state);
  workingOn(job?.line);
  byId("line").hidden = !job;
  byId("product").hidden = Boolean(job);
  byId("looking").hidden = job?.line === job?.current;
  if (!job) return;
  write("line", `${job.line} ▾`);
  write("looking-words", `You are looking at ${job.line}.`);
}

export function startLines() {
  byId("line").onclick = openLines;
  byId("teach").onclick = async () => {
    dialog.close();
    if (await change("POST", "api/class")) location.assign("/class/");
  };
  byId("lines-close").onclick = () => dialog.close();
  byId("new-line").onsubmit = (event) => {
    event.preventDefault();
    goTo(event.target.elements.name.value);
  };
  if (sessionStorage.told) offerUndo(JSON.parse(sessionStorage.told));
  delete sessionStorage.told;
}
