// Sending a correction, and offering to take it back.
import { ask, button, byId, tell } from "./dom.js";
import { change } from "./pairing.js";

const REASONS = ["Checked: it is the ground", "Cannot be put right", "Good enough for this job"];
let seen = null;

// What this tablet has seen tells the daemon when two edits have crossed.
export const remember = (state) => (seen = state.seq);

export async function correct(body) {
  const answer = await change("POST", "api/corrections", { seen, ...body });
  if (answer) tell(answer.text, () => correct({ kind: "undo", of: answer.seq }));
  return answer;
}

async function dismiss(findings) {
  const field = byId("dismiss").querySelector("input");
  byId("reasons").replaceChildren(...REASONS.map((why) => button(why, () => (field.value = why))));
  const answer = await ask("dismiss");
  return answer && correct({ kind: "dismiss", findings, reason: answer.reason });
}

// A correction such as a swap must not be made twice by a glove that bounces.
function once(label, work) {
  const made = button(label, async () => {
    made.disabled = true;
    if (!(await work())) made.disabled = false;
    setTimeout(() => (made.disabled = false), 2000);
  });
  made.classList.add("edits");
  return made;
}

export const fixButton = ({ label, correction }) => once(label, () => correct(correction));

export const dismissButton = ({ ids }) => once("Dismiss", () => dismiss(ids));

// From the file that came as event `since`; or, with none, from the next.
export async function rollAlong(of, since = seen + 1) {
  const answer = await ask("rolled");
  return answer && correct({ kind: "same-line", of, since, stations: Number(answer.stations) });
}
