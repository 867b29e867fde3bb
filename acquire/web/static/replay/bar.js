// The strip above the tabs: the replay's controls, and in training the question or its mark.
import { element } from "../dom.js";
import { mountClass } from "./class.js";
import { mountTraining } from "./training.js";
import { mountTransport } from "./transport.js";

export function mount(container) {
  const [transport, training, teaching] = ["transport", "training", "class"].map((id) => element("div", { id }));
  const notes = element("p", { id: "replay-note" });
  container.replaceChildren(training, transport, notes, teaching);
  const parts = [mountTransport(transport), mountTraining(training), mountClass(teaching)];
  let latest;
  function show(state) {
    latest = state;
    const { note, told } = state.replay;
    const then = told ? `On the day, the crew was told: ${told.message}` : "";
    notes.textContent = `${note} ${then}`.trim();
    for (const each of parts) each(state);
  }
  addEventListener("trusted", () => latest && show(latest));
  return show;
}
