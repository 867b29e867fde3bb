// Saving the day's report, and the whole session.
import { button, element, tell } from "../dom.js";

const KEPT_MS = 60000;

// Fetched rather than linked, so that the wait shows and a refusal can be read.
async function save(path) {
  const response = await fetch(path);
  if (!response.ok) return tell((await response.json()).detail);
  const [, download] = response.headers.get("Content-Disposition").match(/filename="(.*)"/);
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

export function downloads() {
  const status = element("p", { className: "faint", role: "status" });

  async function make(form) {
    tell("");
    status.textContent = "Making the report. The checks go on meanwhile.";
    for (const one of reports) one.disabled = true;
    await save(`api/report.${form}`).catch(() => tell("The report did not come. Try again."));
    for (const one of reports) one.disabled = false;
    status.textContent = "";
  }

  const reports = [
    button("Report (PDF)", () => make("pdf")),
    button("Report (HTML)", () => make("html")),
  ];
  // A link, since a session may be larger than a phone's memory.
  const link = { className: "button", href: "api/session.zip", download: "", hidden: true };
  const session = element("a", link, "Whole session (zip)");
  const section = element(
    "section",
    { id: "downloads" },
    element("h2", {}, "Download"),
    element("div", { className: "row" }, ...reports, session),
    status,
  );
  return { section, session };
}
