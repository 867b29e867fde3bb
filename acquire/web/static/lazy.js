// Parts of the page that load only when they are first wanted.
import { element } from "./dom.js";

const BETWEEN_RELOADS_MS = 60000; // a view that can never load must not keep the page reloading
const styles = new Map();
let failures = 0;

export function style(folder) {
  const load = (onload, onerror) =>
    document.head.append(
      element("link", { rel: "stylesheet", href: `${folder}/${folder}.css`, onload, onerror }),
    );
  if (!styles.has(folder)) styles.set(folder, new Promise(load));
  return styles.get(folder);
}

// Returns `show(state)` for the module `folder/name.js`, whose `mount` gets `more` as well.
export function mounted(folder, name, container, ...more) {
  let ready, latest;

  async function load() {
    try {
      const [{ mount }] = await Promise.all([import(`./${folder}/${name}.js`), style(folder)]);
      return mount(container, ...more);
    } catch (error) {
      failures += 1;
      container.textContent = "This view could not be loaded. It will come with the connection.";
      throw error;
    }
  }

  return async (state) => {
    latest = state;
    ready ??= load();
    await ready.then((show) => show(latest)).catch(console.warn);
  };
}

// A browser never asks again for a module that failed, so only a fresh page can have it.
export async function reloadForFailedViews() {
  if (!failures || Math.abs(Date.now() - (sessionStorage.reloadedAt ?? 0)) < BETWEEN_RELOADS_MS) return;
  // The stream can outlive the network's fault, so it is no proof that the page would come.
  if (!(await fetch("lazy.js", { cache: "no-store" }).catch(() => null))?.ok) return;
  sessionStorage.reloadedAt = Date.now();
  location.reload();
}
