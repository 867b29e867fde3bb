// The gather of any record. It follows the latest, unless the crew has chosen one or is editing.
import { button } from "../dom.js";
import { stepper } from "./controls.js";
import { gather } from "./gather.js";

export function records(refresh) {
  let latest;
  const list = stepper("Shot", refresh);
  const catchUp = () => {
    list.select.value = latest;
    shown.letGo();
    refresh();
  };
  const newest = Object.assign(button("Latest", catchUp), { hidden: true });
  const shown = gather({}, list.root, newest);
  function show({ state }) {
    const follows = list.select.value === latest && !shown.isInUse();
    latest = state.records.at(-1).id;
    const named = ({ id, label, rejected }) => [id, rejected ? `${label} (rejected)` : label];
    list.offer(state.records.map(named), latest);
    if (follows && list.select.value !== latest) list.select.value = latest;
    newest.hidden = list.select.value === latest;
    return shown.show(list.select.value, state);
  }
  return { parts: [shown.root], show };
}
