// The latest gather with its picks, only to look at.
import { fetched, latestOnly } from "../api.js";
import { element } from "../dom.js";
import { stage } from "./stage.js";
import { decoded } from "./traces.js";
import { allChannels } from "./viewport.js";

export function mount(container) {
  let record, traces, picks, loaded;
  const canvas = stage();
  const caption = element("p", { className: "caption" });

  function paint() {
    if (!traces || !canvas.root.clientWidth) return;
    const to = canvas.scalesOf({ across: allChannels(traces.channels), down: traces.first_breaks_s }, traces);
    canvas.paintTraces(to, traces, { style: "wiggle", gain: 1, faint: picks.silent });
    canvas.paintMarks(to, picks, null, null);
    caption.textContent = canvas.surface.ariaLabel = `Shot ${picks.label}, with its picks in red.`;
    canvas.root.dataset.latest = picks.file;
  }

  const load = latestOnly(async () => {
    const id = record;
    const shot = await fetched(`shots/${id}`);
    const key = JSON.stringify([id, shot.source]);
    const answer = key !== loaded && (await fetched(`records/${id}/traces`));
    if (shot.reason || answer.reason) return;
    [picks, traces, loaded] = [shot, answer ? decoded(answer) : traces, key];
    paint();
  });
  new ResizeObserver(paint).observe(canvas.root);
  container.append(element("div", { className: "seismic" }, canvas.root, caption));
  return ({ records, verdict }) => {
    record = (records.findLast(({ file }) => file === verdict.file) ?? records.at(-1)).id;
    return load();
  };
}
