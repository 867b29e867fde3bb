// What goes to the office: the package, the report, and each export by itself.
import { getJson } from "../api.js";
import { element, redraw } from "../dom.js";
import { packageButton, saveButton } from "../saving.js";
import { headerForm } from "./header.js";

const row = (...parts) => element("div", { className: "row" }, ...parts);

export function downloads() {
  const ofLine = packageButton("Office package", "api/package.zip");
  const ofJob = row(packageButton("Whole job's package", "api/job/package.zip"), saveButton("Whole job's report", "api/job/report.pdf"));
  const reports = ["PDF", "HTML"].map((form) => saveButton(`Report (${form})`, `api/report.${form.toLowerCase()}`));
  // A link, since a session may be larger than a phone's memory.
  const session = element("a", { className: "button", href: "api/session.zip", download: "" }, "Whole session (zip)");
  const list = element("ul", { id: "exports" });
  const singly = element("details", { ontoggle: listExports }, element("summary", {}, "Single files"), list, row(session));
  const header = headerForm();
  const kept = [ofLine, session, header];
  for (const part of [...kept, ofJob]) part.hidden = true;

  async function listExports() {
    if (!singly.open) return;
    const item = ([name, about]) => element("li", { className: "row" }, saveButton(name, `api/exports/${name}`), element("span", {}, about));
    redraw(list, await getJson("api/exports"), (files) => Object.entries(files).map(item));
  }

  const section = element("section", { id: "downloads" }, element("h2", {}, "Download"), row(ofLine, ...reports), ofJob, singly, header);
  function show(isKept, isAJob) {
    for (const part of kept) part.hidden = !isKept;
    ofJob.hidden = !isAJob;
    return listExports();
  }
  return { section, show };
}
