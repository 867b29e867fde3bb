// Setting up a survey from the page alone: the host, the layout, and the files.
import { byId, element, tell } from "./dom.js";
import { showLayout, startLayout } from "./layout.js";
import { mounted } from "./lazy.js";
import { change, isTrusted, showPairing } from "./pairing.js";

const showHost = mounted("host", "form", byId("host"));
let isAJob = false;

const refreshHost = () => isAJob && isTrusted() && !byId("panel-set-up").hidden && showHost();

async function upload() {
  const inOrder = new Intl.Collator("en", { numeric: true });
  const files = [...byId("files").files].sort((a, b) => inOrder.compare(a.name, b.name));
  byId("files").value = "";
  const items = files.map(({ name }) => element("li", {}, `… ${name} is waiting.`));
  byId("uploads").replaceChildren(...items);
  let going = true;
  for (const [index, file] of files.entries()) {
    going &&= Boolean(await change("PUT", `api/files/${encodeURIComponent(file.name)}`, file));
    items[index].textContent = going ? `✔ ${file.name} is in.` : `✖ ${file.name} was not added.`;
  }
}

export function showSetUp(state) {
  isAJob = Boolean(state.job);
  showLayout(state);
  refreshHost();
  showPairing();
}

export function startSetUp() {
  startLayout();
  addEventListener("trusted", refreshHost);
  byId("planning").ontoggle = mounted("plan", "form", byId("plan"));
  byId("upload").onclick = () => byId("files").click();
  byId("files").onchange = upload;
  byId("use-marks").onclick = async () => {
    const answer = await change("POST", "api/stations/use");
    if (answer) tell(answer.text);
  };
}
