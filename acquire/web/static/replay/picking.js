// A gather to pick with a finger: each trace that it crosses takes the time there.
import { fetched } from "../api.js";
import { element } from "../dom.js";
import { stage } from "../seismic/stage.js";
import { decoded } from "../seismic/traces.js";
import { allChannels } from "../seismic/viewport.js";

const WINDOW_S = [-0.004, 0.06]; // the same for every gather, or it would give the times away
const GAIN = 5; // first breaks are far weaker than the waves behind them

export function picking() {
  let record, traces, times, truth, to, last;
  const canvas = stage();
  const root = element("div", { className: "seismic picking" }, canvas.root);
  canvas.surface.ariaLabel = "A gather. Draw along its first breaks.";

  function paintMarks() {
    const none = times.map(() => 0);
    const picks = { time_s: times, sigma_s: none, moved: [], source: null, receivers: null };
    canvas.paintMarks(to, picks, truth && { time_s: truth, sigma_s: none }, null);
  }

  function paint() {
    if (!traces || !canvas.root.clientWidth) return;
    to = canvas.scalesOf({ across: allChannels(traces.channels), down: WINDOW_S }, traces);
    canvas.paintTraces(to, traces, { style: "wiggle", gain: GAIN, faint: [] });
    paintMarks();
    canvas.root.dataset.picking = record;
  }

  function touch({ offsetX, offsetY, buttons, type }) {
    if (!buttons || !to || truth) return;
    const here = [to.channelAt(offsetX), to.timeAt(offsetY)];
    const [from, then] = type === "pointerdown" ? here : (last ?? here);
    times.forEach((_, row) => {
      const share = (row + 1 - from) / (here[0] - from);
      if (share >= 0 && share <= 1) times[row] = then + share * (here[1] - then);
      // A tap, or a slide up and down, mends one trace. A stroke does not spoil the one it left.
      else if (Math.abs(row + 1 - here[0]) < 0.5 && Math.abs(here[0] - from) < 0.02) times[row] = here[1];
    });
    last = here;
    paintMarks();
  }
  canvas.surface.onpointerdown = canvas.surface.onpointermove = touch;
  new ResizeObserver(paint).observe(canvas.root);

  async function show(id, rightTimes, answered) {
    truth = rightTimes?.length ? rightTimes : null;
    if (id !== record) {
      const answer = await fetched(`records/${id}/traces`, { from_s: WINDOW_S[0], to_s: WINDOW_S[1] });
      if (answer.reason) return;
      [record, traces] = [id, decoded(answer)];
      times = Array.from({ length: traces.channels }, (_, row) => answered?.[row] ?? null);
    }
    paint();
  }
  return { root, show, times: () => times };
}
