// Pairing this tablet, changing things once it is paired, and the list of the others.
import { explained, getJson, request } from "./api.js";
import { ask, button, byId, element, tell, write } from "./dom.js";

let scanned = new URLSearchParams(location.hash.slice(1)).get("pair");
let known = { name: null };

// Resolves to the daemon's answer, or to null once the crew has been told why there is none.
export async function change(method, path, body) {
  tell("");
  try {
    if (!known.name && !(await pair())) return null;
    return await request(method, path, body);
  } catch (error) {
    if (error.status === 401) show({ name: null });
    tell(explained(error));
    return null;
  }
}

let pairing;

// One at a time: a scanned code and a refused stream may both ask.
const pair = () => (pairing ??= askToPair().finally(() => (pairing = null)));

async function askToPair() {
  await refresh();
  if (known.name) return true;
  // Only the host itself is told the code unasked.
  const answer = known.code
    ? { code: known.code, name: "Host" }
    : await ask("pair", { code: scanned ?? "", name: localStorage.name ?? "" });
  if (!answer) return false;
  scanned = null;
  localStorage.name = answer.name;
  localStorage.token = (await request("POST", "api/pair", answer)).token;
  await refresh();
  return true;
}

const refresh = async () => show(await getJson("api/pairing"));

function show(latest) {
  const wasTrusted = Boolean(known.code);
  known = latest;
  if (known.code && !wasTrusted) dispatchEvent(new Event("trusted"));
  const { name, code, closed, qr = [], addresses = [], tablets = [] } = latest;
  const unpaired = code ? "This is the host, which pairs itself." : "This tablet can only look.";
  write("paired-as", name ? `Paired as ${name}.` : unpaired);
  byId("pair-now").hidden = Boolean(name);
  byId("inviting").hidden = !addresses.length;
  write("code", closed ? "Too many wrong guesses" : (code?.replace(/^.../, "$& ") ?? ""));
  byId("qr").replaceChildren(
    ...qr.map((src, index) =>
      element(
        "figure",
        {},
        element("img", { src, alt: "QR code that pairs a tablet" }),
        element("figcaption", {}, addresses[index]),
      ),
    ),
  );
  byId("tablets").replaceChildren(
    ...tablets.map(({ id, name }) =>
      element(
        "li",
        {},
        element("span", {}, name),
        button("Revoke", () => change("DELETE", `api/pairing/tablets/${id}`).then(refresh)),
      ),
    ),
  );
}

let isAsking = false;

// A private job shows nothing to a stranger. Asking also renews a paired tablet's cookie.
export async function pairToLook() {
  if (isAsking) return;
  isAsking = true;
  try {
    await refresh();
    if (!known.name && (await fetch("api/map")).status === 401) await pair();
  } catch (error) {
    if (error.status) tell(explained(error));
  }
  isAsking = false;
}

export const pairNow = () => pair().catch((error) => tell(explained(error)));

export const isTrusted = () => Boolean(known.code);

export const showPairing = () => refresh().catch(console.warn);

let firstAnswer;

// Until then, even the host would pass for a stranger.
export const untilTrustIsKnown = () => firstAnswer;

export function startPairing() {
  byId("pair-now").onclick = pairNow;
  byId("new-code").onclick = () => change("POST", "api/pairing/code").then(refresh);
  if (scanned) history.replaceState(null, "", location.pathname);
  firstAnswer = scanned ? pairNow() : showPairing();
}
