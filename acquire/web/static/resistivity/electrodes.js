// The electrode map, and the history of the one that is chosen.
import { correct } from "../corrections.js";
import { button, element } from "../dom.js";
import { electrodeChooser, offer } from "./choices.js";
import { contactOf, drawContacts, drawElectrodes, STATES } from "./electrode-map.js";
import { fetched, figure } from "./figure.js";
import { history } from "./history.js";

const LEFT_OUT = "Its readings are left out.";

export function electrodes(refresh) {
  const map = figure("electrodes", "Electrodes");
  const contacts = figure("contacts", "Contact resistance", "middle");
  const { select, row, choose } = electrodeChooser("Electrode", refresh);
  const switchOff = () => correct({ kind: "electrode-off", electrode: Number(select.value) });
  const off = Object.assign(button("", switchOff, "edits"), { hidden: true });
  const status = element("p", { className: "ert-status" });
  const past = history();
  row.append(off);
  map.root.classList.add("ert-wide");

  async function show() {
    const all = await fetched("/electrodes");
    if (!all.number?.length) return;
    const worst = ["redo", "watch"].map((state) => all.state.indexOf(state)).find((i) => i >= 0);
    const listed = all.number.map((e, i) => [e, `${e}: ${STATES[all.state[i]].word}`]);
    offer(select, listed, all.number[worst ?? 0]);
    const [chosen, i] = [Number(select.value), select.selectedIndex];
    off.textContent = `Switch off electrode ${chosen}`;
    off.hidden = all.state[i] === "off";
    const state = `${STATES[all.state[i]].word}${contactOf(all.contact_ohm[i])}.`;
    status.textContent = `${state} ${off.hidden ? LEFT_OUT : (all.message[i] ?? "")}`;
    await drawElectrodes(map, all, chosen, choose);
    await past.show(chosen);
    await drawContacts(contacts, all, chosen, choose);
  }
  const controls = element("div", { className: "ert-wide" }, row, status);
  return { parts: [map.root, controls, ...past.parts, contacts.root], show };
}
