// The instructor's part: who has answered what, the results, and what to train on next.
import { getJson, latestOnly } from "../api.js";
import { button, chooser, element, redraw } from "../dom.js";
import { change, isTrusted } from "../pairing.js";
import { saveButton } from "../saving.js";

const SIGNS = ["✖", "▲", "✔"];

// The instructor's screen may be on the wall, so an answer shows only once it is revealed.
function studentRow({ name, answer, mark, points, out_of }) {
  const said = mark ? `${SIGNS[mark.points] ?? "○"} ${mark.said}` : answer ? "Has answered" : "…";
  const cells = [said, out_of ? `${points} of ${out_of}` : ""].map((text) => element("td", {}, text));
  return element("tr", {}, element("th", { scope: "row" }, name), ...cells);
}

export function mountClass(container) {
  let state;
  const titles = ["Student", "Answer", "Score"].map((text) => element("th", { scope: "col" }, text));
  const rows = element("tbody");
  const table = element("table", { id: "students" }, element("thead", {}, element("tr", {}, ...titles)), rows);
  const { select, label } = chooser("Train on", {}, () => {});
  const start = button("Start it", () => change("POST", "api/replay/choice", JSON.parse(select.value)));
  const invitation = element("div", { className: "row" });
  const ending = element("div", { className: "row" }, saveButton("Save the results", "api/replay/results.csv"));
  const more = element("details", { ontoggle: offer }, element("summary", {}, "Lessons and class"), element("div", { className: "row" }, label, start), invitation);
  const dismiss = button("Dismiss the class", () => change("DELETE", "api/replay/class"));
  more.append(element("div", { className: "row" }, dismiss));
  container.append(table, ending, more);

  async function offer() {
    if (!more.open) return;
    const [{ lessons, lines }, { addresses, qr }] = await Promise.all(["choices", "class"].map((name) => getJson(`api/replay/${name}`)));
    const choices = [...Object.entries(lessons).map(([lesson, title]) => [title, { lesson }]), ...lines.map((line) => [`Our line: ${line}`, { line }])];
    redraw(select, choices, () => choices.map(([text, body]) => new Option(text, JSON.stringify(body))));
    const code = (src, k) => element("figure", {}, element("img", { src, alt: "QR code for students" }), element("figcaption", {}, `Students open ${addresses[k]}`));
    invitation.replaceChildren(...(qr.length ? qr.map(code) : ["For students' tablets to join, start Spreadwatch with --lan."]));
  }

  const refresh = latestOnly(async () => {
    const hasClass = Boolean(state.replay.training?.students);
    const { students } = hasClass ? await getJson("api/replay/class") : { students: [] };
    table.hidden = ending.hidden = dismiss.hidden = !hasClass;
    redraw(rows, students, () => students.map(studentRow));
  });
  return (latest) => {
    state = latest;
    container.hidden = !isTrusted();
    if (!container.hidden) refresh();
  };
}
