// One record's traces and picks, to look into and to correct.
import { fetched, latestOnly } from "../api.js";
import { correct } from "../corrections.js";
import { button, element, tell } from "../dom.js";
import { row, signed, together } from "./controls.js";
import { editing } from "./editing.js";
import { median, ms } from "./figure.js";
import { onGestures } from "./gestures.js";
import { placeInWords } from "./ground.js";
import { handle } from "./handle.js";
import { look } from "./look.js";
import { stage } from "./stage.js";
import { decoded, toOwnPeak } from "./traces.js";
import { allChannels, moved } from "./viewport.js";

const ZOOM = 1.8;
const SPARE = 0.25; // of the times in view: fetched beyond each end, for a drag to show

function shotInWords({ label, source, line, rejected, trigger_s, time_s, clipped }) {
  const place = source ? `is logged at ${placeInWords(line, source)} (★)` : "has no position";
  const picked = time_s.filter((time) => time !== null).length;
  return [
    `Shot ${label} ${place}. ${picked} of ${time_s.length} channels have a pick (red bars).`,
    clipped.length && `Clipped: ${clipped.length > 8 ? `${clipped.length} channels` : clipped.join(", ")}.`,
    rejected && "It is rejected: undo that in the log to use it.",
    trigger_s && `Times are as recorded; the checks shift them by ${ms(-trigger_s)}.`,
  ];
}

// `wanted` may have `expected`, `scaling`, a `marked` channel, `folded` controls, and
// `opening(traces, picks)`, which gives the first view. `tools` stand above the traces.
export function gather(wanted = {}, ...tools) {
  let asked, seq, loaded; // the record to show, the day's number, and what the traces are of
  let record, traces, picks, expected, view, to;
  let channel = null;
  let draft = null; // a pick under a finger, or on its way to the daemon

  const usual = () => ({ across: allChannels(traces.channels), down: traces.first_breaks_s });

  function paintMarks() {
    const shown = { ...picks };
    if (draft) {
      shown.time_s = picks.time_s.with(draft.channel - 1, draft.time);
      shown.moved = [...picks.moved, draft.channel];
    }
    canvas.paintMarks(to, shown, how.expected() && expected, channel ?? wanted.marked);
    edits.show(record, shown, channel);
    if (!channel || picks.silent.includes(channel)) return grip.hide();
    const beside = shown.time_s.slice(Math.max(0, channel - 3), channel + 2).filter((t) => t !== null);
    const time = shown.time_s[channel - 1] ?? median(beside) ?? (to.down[0] + to.down[1]) / 2;
    grip.place(to, traces, channel, time);
  }

  function repaint() {
    if (!traces || !canvas.root.clientWidth) return;
    to = canvas.scalesOf(view ?? usual(), traces);
    canvas.paintTraces(to, traces, { style: how.style(), gain: how.gain(), faint: picks.silent });
    canvas.root.classList.toggle("zoomed", Boolean(view));
    paintMarks();
    const curve = expected?.time_s.length
      ? "The dashed line is what the other shots expect, with two sigmas shaded."
      : "The other shots cannot say what to expect of it.";
    const words = [...shotInWords(picks), how.expected() && expected && curve, ...how.remarks()];
    caption.textContent = words.filter(Boolean).join(" ");
    canvas.surface.ariaLabel = `The traces of shot ${picks.label}`;
    canvas.root.dataset.file = picks.file;
  }

  // It needs a field to be fitted, so the traces do not wait for it.
  const loadExpected = latestOnly(async () => {
    const of = record;
    const answer = await fetched(`shots/${of}/expected`);
    if (of !== record || answer.reason) return;
    expected = answer;
    repaint();
  });

  const reload = latestOnly(async () => {
    const [id, since] = [asked, seq];
    const down = id === record && view?.down;
    const spare = down && SPARE * (down[1] - down[0]);
    const query = { ...how.query(), ...(down && { from_s: down[0] - spare, to_s: down[1] + spare }) };
    // A new position is picked afresh, and the usual window follows the picks.
    const keyOf = ({ source }) => JSON.stringify([id, query, how.toPeak(), source]);
    const getTraces = () => fetched(`records/${id}/traces`, query);
    const early = (!picks || keyOf(picks) !== loaded) && getTraces();
    const [newPicks, first] = await Promise.all([fetched(`shots/${id}`), early]);
    let answer = first;
    if (!answer && !newPicks.reason && keyOf(newPicks) !== loaded) answer = await getTraces();
    const reason = newPicks.reason ?? answer.reason;
    body.hidden = Boolean(reason);
    failure.textContent = reason ?? "";
    if (reason) return;
    if (answer) {
      traces = decoded(answer);
      const isScaled = (row) => how.toPeak() && !newPicks.silent.includes(row + 1);
      traces.rows = traces.rows.map((trace, row) => (isScaled(row) ? toOwnPeak(trace) : trace));
    }
    [picks, loaded] = [newPicks, keyOf(newPicks)];
    if (draft?.seq <= since) draft = null;
    if (id !== record) {
      [record, expected, draft] = [id, null, null];
      view = wanted.opening && { ...usual(), ...wanted.opening(traces, picks) };
      if (channel > traces.channels) channel = null;
      if (view) reload();
    }
    repaint();
    if (how.expected()) loadExpected();
  });

  function lookAt(next) {
    view = next;
    repaint();
    reload();
  }

  function zoom(factor) {
    if (!traces) return;
    const time = picks.time_s[channel - 1] ?? null;
    const about = time === null ? undefined : [channel, time];
    lookAt(moved(view ?? usual(), traces, { factor, about }));
  }

  function choose(next) {
    channel = Math.max(1, Math.min(traces.channels, next));
    const [from, until] = to.across;
    const by = [channel - (from + until) / 2, 0];
    if (view && (channel < from + 0.5 || channel > until - 0.5)) lookAt(moved(view, traces, { by }));
    else paintMarks();
  }

  async function setPick(time) {
    const mine = (draft = { channel, time });
    paintMarks();
    const done = await correct({ kind: "pick", record, channel, time_s: time });
    if (draft !== mine) return;
    if (done) mine.seq = done.seq;
    else draft = null;
    paintMarks();
    reload();
  }

  async function follow() {
    const of = record;
    const { reason, channels, times_s } = await fetched(`records/${of}/following`, { channel });
    if (reason || !channels.length) return tell(reason ?? "No neighbour needs to move, or none shows that wave.");
    await correct({ kind: "picks", record: of, channels, times_s });
    reload();
  }

  const canvas = stage();
  const how = look({ repaint, reload }, wanted);
  const edits = editing({ step: (by) => choose((channel ?? 0) + by), setPick, follow });
  const grip = handle(canvas.root, {
    dragged(time) {
      draft = { channel, time };
      paintMarks();
    },
    dropped: setPick,
    lost() {
      draft = null;
      paintMarks();
    },
  });
  let frame;
  onGestures(canvas.surface, canvas.root, {
    tap({ x }) {
      const tapped = Math.round(to.channelAt(x));
      if (tapped !== channel) return choose(tapped);
      channel = null;
      paintMarks();
    },
    move(from, until, factor) {
      if (!view && factor === 1) return;
      const about = [to.channelAt(from.x), to.timeAt(from.y)];
      const by = [(from.x - until.x) / to.lane, (from.y - until.y) / to.perSecond];
      view = moved(view ?? usual(), traces, { factor, about, by });
      to = canvas.scalesOf(view, traces);
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(repaint);
    },
    end: reload,
  });
  new ResizeObserver(() => {
    const { width, height } = traces ? canvas.scalesOf(usual(), traces).box : {};
    if (width !== to?.box.width || height !== to?.box.height) repaint();
  }).observe(canvas.root);

  const whole = () => traces && lookAt({ ...usual(), down: traces.record_s });
  const zooms = [
    together(signed("−", "Zoom out", () => zoom(1 / ZOOM)), signed("+", "Zoom in", () => zoom(ZOOM))),
    together(button("First breaks", () => lookAt(null)), button("Whole record", whole)),
  ];
  const caption = element("p", { className: "caption" });
  const failure = element("p");
  const more = [how.root, ...edits.shotRows];
  const summary = element("summary", {}, "Gain, filter and more");
  const rest = wanted.folded ? [element("details", {}, summary, ...more)] : more;
  const body = element("div", { hidden: true }, canvas.root, edits.channelRow, row(...zooms), caption, ...rest);
  return {
    root: element("section", { className: "gather" }, row(...tools), failure, body),
    isInUse: () => Boolean(channel || view || draft || edits.isOpen()),
    letGo: () => (channel = null),
    show(id, state) {
      [asked, seq] = [id, state.seq];
      return reload();
    },
  };
}
