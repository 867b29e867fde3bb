// Choosing a folder on the host, among those that it allows.
import { explained, getJson } from "../api.js";
import { button, element, tell } from "../dom.js";

// `chosen` gets a path, or null for none.
export function chooseFolder(title, chosen) {
  const dialog = element("dialog", { id: "folders", ariaLabel: title, onclose: () => dialog.remove() });
  const choose = (path) => () => {
    dialog.close();
    chosen(path);
  };

  const cancel = button("Cancel", () => dialog.close());

  async function open(wanted) {
    // Until the answer comes, "Use this folder" would still mean the one that was left.
    for (const one of dialog.querySelectorAll("button")) one.disabled = one !== cancel;
    const wasOpen = dialog.open;
    try {
      const { path, up, folders } = await getJson(`api/folders?${new URLSearchParams(wanted ? { path: wanted } : {})}`);
      const named = (folder) => (path ? folder.slice(path.length).replace(/^[/\\]/, "") : folder);
      const choices = folders.map((folder) => button(`▸ ${named(folder)}`, () => open(folder)));
      const here = path ? [button("Use this folder", choose(path), "main"), button("Up", () => open(up))] : [];
      dialog.replaceChildren(
        element("h2", {}, title),
        element("p", {}, path ?? (folders.length ? "The host allows these." : "The host allows no folder.")),
        element("div", { className: "choices" }, ...choices),
        element("div", { className: "row" }, ...here, button("None", choose(null)), cancel),
      );
      if (!wasOpen) document.body.appendChild(dialog).showModal();
    } catch (error) {
      dialog.close();
      tell(explained(error));
    }
  }
  return open(null);
}
