// The question on a shot or batch, then its mark, its evidence and the score.
import { latestOnly } from "../api.js";
import { button, byId, counted, element, redraw } from "../dom.js";
import { openEvidence } from "../evidence.js";
import { findingsOf } from "../findings.js";
import { mounted, style } from "../lazy.js";
import { change, isTrusted, untilTrustIsKnown } from "../pairing.js";
import { picking } from "./picking.js";
import { answerAsStudent, join, ownStatus } from "./student.js";
import { press } from "./transport.js";

const OUTCOMES = [
  ["redo", "✖ Not so"],
  ["watch", "▲ Half right"],
  ["good", "✔ Right"],
];
const UNSCORED = ["unchecked", "○ Not scored"];
const NO_ANSWER = "No answer";
const MOST_EVIDENCE = 3;

const row = (...children) => element("div", { className: "row" }, ...children);

function heading({ title, about, choices }) {
  function look() {
    byId(`tab-${about}`).click();
    byId(`tab-${about}`).scrollIntoView();
  }
  if (!Object.keys(choices).length) return element("h2", {}, `Draw along the first breaks of ${title}.`);
  return element("h2", {}, `What do you make of ${title}?`, button("Look closer", look));
}

function asking({ choices }, send, answer, times) {
  const choice = ([cause, label]) => Object.assign(button(label, () => send({ cause })), { ariaPressed: String(answer === cause) });
  const picks = button(answer ? "Sent. Send again" : "Send my picks", () => send({ times_s: times() }), "main");
  const buttons = Object.entries(choices).map(choice);
  return element("div", { className: "choices" }, ...(buttons.length ? buttons : [picks]));
}

function marking({ author, said, right, points, explanation, times_s }, title, evidence, isOwn) {
  const [state, word] = isOwn ? (OUTCOMES[points] ?? UNSCORED) : ["unchecked", "The answer"];
  const truth = times_s.length ? "The dashed line has the modelled times." : right && (right !== said || !isOwn) && `It was: ${right}.`;
  const answers = [isOwn && `${author} said: ${said}.`, truth].filter(Boolean).join(" ");
  const shown = evidence.map((finding) =>
    row(
      element("span", {}, finding.message),
      button("Show me", () => openEvidence(finding)),
    ),
  );
  const mark = element(
    "div",
    { id: "mark", role: "status" },
    element("h2", {}, `${word}: ${title}`),
    element("p", {}, element("b", {}, answers)),
    element("p", {}, explanation.join(" ")),
    ...shown,
  );
  mark.dataset.state = state;
  return [mark];
}

function progress({ judged, questions }, own, buttons) {
  const done = judged === questions ? "Finished." : `Judged ${judged} of ${questions}.`;
  const score = own?.out_of ? ` Score: ${own.points} of ${counted(own.out_of, "point")}.` : "";
  return row(...buttons, element("b", { id: "score" }, (own?.name ? `${own.name}. ` : "") + done + score));
}

export function mountTraining(container) {
  let state, gather;
  const [top, data, below] = ["question", "question-data", "answers"].map((id) => element("div", { id }));
  const views = {};
  const waiting = element("p", { id: "waiting", role: "status" });
  container.append(top, data, below, waiting);

  // The data stand between the question and its buttons, so that all fit on one screen.
  async function showData({ about, choices }, mark, answer) {
    const kind = Object.keys(choices).length ? about : "picking";
    if (!views[kind]) {
      const root = data.appendChild(element("div"));
      views[kind] = { root, show: kind !== "picking" && mounted(kind, "latest", root) };
    }
    for (const [name, { root }] of Object.entries(views)) root.hidden = name !== kind;
    if (kind !== "picking") return views[kind].show(state);
    await style("seismic");
    if (!gather) views.picking.root.append((gather = picking()).root);
    return gather.show(state.records.at(-1).id, mark?.times_s, answer);
  }

  let dataShown;
  const refresh = latestOnly(async () => {
    await untilTrustIsKnown();
    const student = isTrusted() ? null : await ownStatus();
    const { training, position, wanted, reach } = state.replay;
    const { question, students, answered, judged, questions } = training;
    const isInstructor = !student && students > 0;
    const own = student?.name ? student : student || isInstructor ? null : training;
    const mark = training.mark && (own?.mark ?? training.mark);
    const evidence = findingsOf(state)
      .filter(({ id, about }) => about && mark?.findings.includes(id))
      .filter(({ message }, index, all) => all.findIndex((f) => f.message === message) === index)
      .slice(0, MOST_EVIDENCE);
    const isAsked = Boolean(question) && !mark && position === wanted;
    const send = (body) => (student ? answerAsStudent({ position, ...body }).then(refresh) : change("POST", "api/replay/answer", { position, ...body }));
    const offered = [
      [!student && position === wanted && position < reach, "Next", () => press("step"), "main"],
      [isInstructor && isAsked, "Reveal", () => change("POST", "api/replay/reveal", { position }), "main"],
      [!student && judged === questions, "Start again", () => press("again")],
      [student && !student.name, "Join the class", () => join().then(refresh)],
    ].filter(([isOffered]) => isOffered);
    const words = isAsked && (isInstructor ? `${answered} of ${students} have answered.` : student?.answer && "Your answer is in. Wait for the instructor.");
    redraw(top, { question, isAsked }, () => (isAsked ? [heading(question)] : []));
    redraw(below, { question, mark, own: [own?.name, own?.answer, own?.points, own?.out_of], isAsked, evidence, judged, offered, position }, () => [
      ...(mark ? marking(mark, question.title, evidence, Boolean(own?.mark) && (student || mark.said !== NO_ANSWER)) : []),
      ...(isAsked && !isInstructor ? [asking(question, send, own?.answer, () => gather.times())] : []),
      progress(training, own, offered.map(([, ...made]) => button(...made))),
    ]);
    waiting.textContent = words || "";
    data.hidden = !question;
    if (question && dataShown !== JSON.stringify([position, Boolean(mark)])) {
      dataShown = JSON.stringify([position, Boolean(mark)]);
      await showData(question, mark, own?.answer);
    }
  });

  return (latest) => {
    state = latest;
    container.hidden = !state.replay.training;
    if (!container.hidden) refresh();
  };
}
