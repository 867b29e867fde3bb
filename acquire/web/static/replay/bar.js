// The strip above the tabs: the replay's controls, and in training the question or its mark.
import { element } from "../dom.js";
import { mountTraining } from "./training.js";
import { mountTransport } from "./transport.js";

export function mount(container) {
  const [transport, training] = [element("div"), element("div", { id: "training" })];
  const notes = element("p", { id: "replay-note" });
  container.replaceChildren(transport, notes, training);
  const parts = [mountTransport(transport), mountTraining(training)];
  return (state) => {
    const { note, told } = state.replay;
    const then = told ? `On the day, the crew was told: ${told.message}` : "";
    notes.textContent = `${note} ${then}`.trim();
    for (const show of parts) show(state);
  };
}
