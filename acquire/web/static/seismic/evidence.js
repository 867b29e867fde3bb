// What a seismic finding rests on.
import { fetched, latestOnly } from "../api.js";
import { element } from "../dom.js";
import { channelHistory } from "./channel.js";
import { curves } from "./curves.js";
import { gather } from "./gather.js";
import { apart } from "./ground.js";
import { pairs } from "./pairs.js";
import { reciprocity } from "./reciprocity.js";
import { times } from "./times.js";

const NEIGHBOURS = 5;
const HINTS = {
  "trigger-error": "With a sound trigger, the wave reaches the nearest geophones just after zero.",
  reciprocity: "The picks should be on the first break, near the dashed line that the other shots expect.",
  "wrong-position": "The earliest arrivals are where the shot really was. They should be under the star.",
  "wrong-geometry": "The earliest arrivals show which channels the shot was between.",
  "cable-reversed": "Arrivals should run smoothly from channel to channel. Look for a jump.",
  "dead-channel": "The shaded trace should show the wave, as its neighbours do.",
  "noisy-channel": "Before the wave comes, the shaded trace should be as quiet as its neighbours.",
  "reversed-polarity": "The shaded trace should first swing the same way as its neighbours.",
  clipping: "A clipped trace has flat tops.",
  "low-snr": "Where a channel has no pick (×), the wave does not stand out from the noise.",
  "short-record": "The arrivals run off the end of the record.",
};
const OF_TIMING = ["trigger-error", "reciprocity", "unchecked", "superseded"];
const OF_PLACE = ["wrong-position", "cable-reversed", "wrong-geometry", "superseded"];

function around(channel, count) {
  const from = Math.max(1, Math.min(channel - NEIGHBOURS, count - 2 * NEIGHBOURS));
  return [from - 1, Math.min(count, from + 2 * NEIGHBOURS) + 1];
}

function lookFor({ kind, channel, value }) {
  if (kind === "clipping") {
    const opening = ({ channels, record_s, first_breaks_s }, { clipped }) => ({
      across: around(channel ?? clipped[clipped.length >> 1] ?? 1, channels),
      down: [first_breaks_s[0], Math.min(record_s[1], 1.5 * first_breaks_s[1])],
    });
    return { marked: channel, opening, scaling: "peak" };
  }
  if (channel) return { marked: channel, opening: ({ channels }) => ({ across: around(channel, channels) }) };
  if (kind !== "short-record") return { expected: true };
  const opening = ({ record_s, first_breaks_s }) => ({
    down: [first_breaks_s[0], Math.max(value, 1.25 * record_s[1])],
  });
  return { expected: true, opening };
}

function traces(_, finding) {
  const shown = gather({ ...lookFor(finding), folded: true });
  const hint = element("p", { className: "hint" }, HINTS[finding.kind] ?? "");
  return { parts: [hint, shown.root], show: ({ record, state }) => shown.show(record, state) };
}

// A pick file holds many shots, which only their places tell apart.
function shotOf({ record, file, source }, { shots }) {
  if (record) return shots.find(({ id }) => id === record);
  const own = shots.filter((shot) => shot.file === file);
  return source ? own.find((shot) => apart(shot.source, source) < 0.01) : own.at(-1);
}

// A finding on the whole survey is shown on the record that has most of it, or else the latest.
function recordOf({ record, file, kind }, { shots }, { records }) {
  if (record || file) return record;
  const worst = shots.toSorted((a, b) => a.clipped - b.clipped).at(-1);
  if (kind === "clipping" && worst?.clipped) return worst.id;
  return kind === "unchecked" ? null : records.findLast(({ rejected }) => !rejected)?.id;
}

function makersFor({ kind, channel, source }, { record, shot, survey }) {
  const isPlaced = survey.kind !== "none";
  const isOfAll = !source && (OF_TIMING.includes(kind) || OF_PLACE.includes(kind));
  return [
    record && traces,
    channel && channelHistory,
    shot && source && (!record || OF_PLACE.includes(kind)) && times,
    shot && OF_TIMING.includes(kind) && pairs,
    isPlaced && (isOfAll || (!record && !shot)) && curves,
    isPlaced && kind === "reciprocity" && reciprocity,
  ].filter(Boolean);
}

export function mount(container, finding) {
  let state, opened, views;
  const root = element("div", { className: "seismic" });
  const refresh = latestOnly(async () => {
    root.ariaBusy = "true";
    try {
      const survey = await fetched("shots");
      // It keeps to the shot that it opened on, whatever comes or is rejected meanwhile.
      opened ??= { record: recordOf(finding, survey, state), shot: shotOf(finding, survey) };
      views ??= makersFor(finding, { survey, ...opened }).map((make) => make(refresh, finding));
      if (!root.children.length) root.append(...views.flatMap(({ parts }) => parts));
      for (const { show } of views) await show({ state, survey, ...opened });
    } finally {
      root.ariaBusy = "false";
    }
  });
  container.append(root);
  return (latest) => {
    state = latest;
    return refresh();
  };
}
