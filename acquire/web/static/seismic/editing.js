// The buttons under a gather: for the chosen channel, and for the whole shot.
import { correct } from "../corrections.js";
import { button, element } from "../dom.js";
import { row, signed, together } from "./controls.js";
import { ms } from "./figure.js";
import { placeInWords } from "./ground.js";
import { positionForm } from "./position.js";

function channelInWords({ line, receivers, time_s, moved, silent, clipped }, channel) {
  const time = time_s[channel - 1];
  const place = line ? ` at ${placeInWords(line, receivers[channel - 1])}` : "";
  const notes = [
    time === null ? "no pick" : ms(time),
    moved.includes(channel) && "by hand",
    silent.includes(channel) && "dead or switched off",
    clipped.includes(channel) && "clips",
  ];
  return `Channel ${channel}${place}: ${notes.filter(Boolean).join(", ")}`;
}

export function editing({ step, setPick, follow }) {
  let now;
  const words = element("output", { className: "chosen" });
  const form = positionForm();
  const remove = button("Delete pick", () => setPick(null), "edits");
  const others = button("Neighbours follow", follow, "edits");
  const off = button("Switch off channel", () => correct({ kind: "channel-off", channel: now.channel }), "edits");
  const reject = button("Reject shot", () => correct({ kind: "reject", record: now.record }), "edits");
  const place = () => {
    const { picks, record } = now;
    form.open(picks, (source) => correct({ kind: "position", record, source }));
  };
  const steps = together(
    signed("◀", "Previous channel", () => step(-1)),
    words,
    signed("▶", "Next channel", () => step(1)),
  );
  steps.classList.add("channel");
  return {
    channelRow: row(steps, others, remove, off),
    shotRows: [row(button("Set position", place, "edits"), reject), form.root],
    isOpen: () => !form.root.hidden,
    show(record, picks, channel) {
      if (record !== now?.record) form.close();
      now = { record, picks, channel };
      words.value = channel ? channelInWords(picks, channel) : "Tap a trace to choose it";
      remove.disabled = !channel || picks.time_s[channel - 1] === null;
      others.hidden = remove.disabled || !picks.moved.includes(channel);
      off.disabled = !channel;
      reject.disabled = picks.rejected;
    },
  };
}
