// The electrode map, and the history of the one that is chosen.
import { fixButton } from "../corrections.js";
import { element, redraw } from "../dom.js";
import { electrodeChooser, offer } from "./choices.js";
import { contactOf, drawContacts, drawElectrodes, STATES } from "./electrode-map.js";
import { fetched, figure } from "./figure.js";
import { history } from "./history.js";

const LEFT_OUT = "Its readings are left out. The Log can undo a switching off.";

const offButton = (electrode) =>
  fixButton({
    label: `Switch off electrode ${electrode}`,
    correction: { kind: "electrode-off", electrode },
  });

// Chooses one among some electrodes, says how it is, and offers to switch it off.
export function electrodePicker(refresh) {
  const { select, row, choose } = electrodeChooser("Electrode", refresh);
  const [off, status] = [element("span"), element("p", { className: "ert-status" })];
  row.append(off);
  function update(all, among = all.number) {
    const stateOf = (electrode) => all.state[all.number.indexOf(electrode)];
    const worst = ["redo", "watch"].map((state) => among.find((e) => stateOf(e) === state));
    const listed = among.map((e) => [e, `${e}: ${STATES[stateOf(e)].word}`]);
    offer(select, listed, worst.find(Boolean) ?? among[0]);
    const chosen = Number(select.value);
    const [i, isOff] = [all.number.indexOf(chosen), stateOf(chosen) === "off"];
    redraw(off, [chosen, isOff], () => (isOff ? [] : [offButton(chosen)]));
    const state = `${STATES[all.state[i]].word}${contactOf(all.contact_ohm[i])}.`;
    status.textContent = `${state} ${isOff ? LEFT_OUT : (all.message[i] ?? "")}`;
    return chosen;
  }
  return { root: element("div", { className: "ert-wide" }, row, status), update, choose };
}

export function electrodes(refresh) {
  const map = figure("electrodes", "Electrodes");
  const contacts = figure("contacts", "Contact resistance", "middle");
  const [picker, past] = [electrodePicker(refresh), history()];
  for (const { root } of [map, contacts]) root.classList.add("ert-wide");

  async function show() {
    const all = await fetched("/electrodes");
    if (!all.number?.length) return;
    const chosen = picker.update(all);
    await drawElectrodes(map, all, [chosen], picker.choose);
    await past.show(chosen);
    await drawContacts(contacts, all, [chosen], picker.choose);
  }
  return { parts: [map.root, picker.root, ...past.parts, contacts.root], show };
}
