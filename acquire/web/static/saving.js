// Fetching what takes a while to make, with its progress in sight.
import { getJson } from "./api.js";
import { button, element, tell } from "./dom.js";
import { isTrusted, pairNow } from "./pairing.js";

const KEPT_MS = 60000;
const GLANCE_MS = 400;

async function whileMade(made, path) {
  const words = made.textContent;
  const bar = element("progress", { max: 1, ariaLabel: "Progress" });
  const doing = element("span", {}, "Starting");
  made.replaceChildren(doing, " ", bar);
  made.disabled = true;
  const glance = async () => {
    const answer = await getJson("api/progress").catch(() => ({}));
    if (answer.doing) [bar.value, doing.textContent] = [answer.share, answer.doing];
  };
  const timer = setInterval(glance, GLANCE_MS);
  try {
    const response = await fetch(path);
    if (response.ok) return response;
    tell((await response.json()).detail);
  } catch {
    tell("It did not come. Try again.");
  } finally {
    clearInterval(timer);
    Object.assign(made, { textContent: words, disabled: false });
  }
  return null;
}

// Fetched rather than linked, so that the wait shows and a refusal can be read.
export function saveButton(label, path) {
  const made = button(label, async () => {
    const response = await whileMade(made, path);
    if (!response) return;
    const [, download] = response.headers.get("Content-Disposition").match(/filename="(.*)"/);
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
    tell(decodeURIComponent(response.headers.get("X-Notes") ?? ""));
  });
  return made;
}

// Made first and then linked, since a package may be larger than a phone's memory.
export function packageButton(label, href) {
  const made = button(label, async () => {
    if (!isTrusted() && !(await pairNow())) return;
    if (await whileMade(made, `${href}?prepare=true`)) element("a", { href, download: "" }).click();
  }, "main");
  return made;
}
