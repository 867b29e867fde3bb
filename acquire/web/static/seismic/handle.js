// The grip by which a pick is dragged. It lies beside the pick, so that a finger hides nothing.
import { element } from "../dom.js";
import { ms } from "./figure.js";
import { onGestures } from "./gestures.js";

const REACH_PX = 64;
const KEYS = { ArrowUp: -1, ArrowDown: 1 };

// `dragged(time)` comes as it moves; then `dropped(time)`, or `lost()` if the touch is cut off.
export function handle(stage, { dragged, dropped, lost }) {
  const properties = { className: "grip edits", role: "slider", tabIndex: 0, hidden: true };
  const root = element("div", { ...properties, ariaOrientation: "vertical" }, "↕");
  let now;
  let held = false;
  const moveTo = (time) => {
    const { to, traces } = now;
    const least = Math.max(to.down[0], traces.record_s[0]);
    held = true;
    now.time = Math.max(least, Math.min(to.down[1], traces.record_s[1], time));
    dragged(now.time);
  };
  const drop = (isMeant) => {
    if (!held) return;
    held = false;
    if (isMeant) dropped(Number(now.time.toFixed(6)));
    else lost();
  };
  const move = (from, to) => moveTo(now.time + (to.y - from.y) / now.to.perSecond);
  onGestures(root, stage, { move, end: drop });
  root.onkeydown = (event) => {
    if (!(event.key in KEYS)) return;
    event.preventDefault();
    moveTo(now.time + KEYS[event.key] * now.traces.record_interval_s);
  };
  root.onkeyup = root.onblur = () => drop(true);
  stage.append(root);
  return {
    hide: () => (root.hidden = true),
    // With no pick, or one out of view, it waits at the nearest time that is in view.
    place(to, traces, channel, wanted) {
      const time = Math.max(to.down[0], Math.min(to.down[1], wanted));
      now = { to, traces, time };
      const x = to.x(channel);
      const side = x + REACH_PX + 28 > to.box.left + to.box.width ? -1 : 1;
      root.hidden = channel < to.across[0] || channel > to.across[1];
      root.dataset.side = side;
      Object.assign(root.style, { left: `${x + side * REACH_PX}px`, top: `${to.y(time)}px` });
      root.ariaLabel = `Pick of channel ${channel}`;
      [root.ariaValueMin, root.ariaValueMax] = traces.record_s.map((end) => 1000 * end);
      Object.assign(root, { ariaValueNow: 1000 * time, ariaValueText: ms(time) });
    },
  };
}
