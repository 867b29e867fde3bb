// The question on a shot or batch, then its mark, its evidence and the score.
import { button, byId, counted, element, redraw } from "../dom.js";
import { openEvidence } from "../evidence.js";
import { findingsOf } from "../findings.js";
import { change } from "../pairing.js";
import { press } from "./transport.js";

const OUTCOMES = [
  ["redo", "✖ Not so"],
  ["watch", "▲ Half right"],
  ["good", "✔ Right"],
];
const UNSCORED = ["unchecked", "○ Not scored"];
const MOST_EVIDENCE = 3;

const row = (...children) => element("div", { className: "row" }, ...children);

function asking({ title, about, choices }, position) {
  const answer = ([cause, label]) =>
    button(label, () => change("POST", "api/replay/answer", { position, cause }));
  function look() {
    byId(`tab-${about}`).click();
    byId(`tab-${about}`).scrollIntoView();
  }
  return [
    element("h2", {}, `What do you make of ${title}?`, button("Look at it", look, "main")),
    element("div", { className: "choices" }, ...Object.entries(choices).map(answer)),
  ];
}

function marking({ author, said, right, points, explanation }, title, evidence) {
  const [state, word] = OUTCOMES[points] ?? UNSCORED;
  const answers = `${author} said: ${said}.${right && right !== said ? ` It was: ${right}.` : ""}`;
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

function progress({ judged, questions, points, out_of }, canGoOn) {
  const finished = judged === questions;
  const done = finished ? "Finished." : `Judged ${judged} of ${questions}.`;
  const score = out_of ? ` Score: ${points} of ${counted(out_of, "point")}.` : "";
  return row(
    ...(canGoOn ? [button("Next", () => press("step"), "main")] : []),
    ...(finished ? [button("Start again", () => press("again"))] : []),
    element("b", { id: "score" }, done + score),
  );
}

export function mountTraining(container) {
  return (state) => {
    const { training, position, wanted, reach } = state.replay;
    container.hidden = !training;
    if (!training) return;
    const { question, mark } = training;
    const evidence = findingsOf(state)
      .filter(({ id, about }) => about && mark?.findings.includes(id))
      .filter(({ message }, index, all) => all.findIndex((f) => f.message === message) === index)
      .slice(0, MOST_EVIDENCE);
    const there = position === wanted;
    redraw(container, { training, position, there, reach, evidence }, () => [
      ...(mark ? marking(mark, question.title, evidence) : []),
      ...(question && !mark && there ? asking(question, position) : []),
      progress(training, there && position < reach),
    ]);
  };
}
