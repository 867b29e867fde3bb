// The part of a gather that is in view: `across` in channels and `down` in seconds.
export const MARGIN = { left: 46, right: 4, top: 46, bottom: 4 };
const FEWEST_CHANNELS = 4;
const FEWEST_SAMPLES = 16;

export const allChannels = (count) => [-0.3, count + 1.3];

// Between channels and times, and pixels.
export function scales({ across, down }, width, height, count) {
  const box = { left: MARGIN.left, top: MARGIN.top };
  box.width = width - MARGIN.left - MARGIN.right;
  box.height = height - MARGIN.top - MARGIN.bottom;
  const lane = box.width / (across[1] - across[0]);
  const perSecond = box.height / (down[1] - down[0] || 1e-3);
  const first = Math.max(1, Math.floor(across[0]));
  const last = Math.min(count, Math.ceil(across[1]));
  return {
    ...{ box, lane, perSecond, across, down },
    channels: Array.from({ length: last - first + 1 }, (_, k) => first + k),
    x: (channel) => box.left + (channel - across[0]) * lane,
    y: (time) => box.top + (time - down[0]) * perSecond,
    channelAt: (x) => across[0] + (x - box.left) / lane,
    timeAt: (y) => down[0] + (y - box.top) / perSecond,
  };
}

function stretched([from, to], factor, about, by, [least, most], shortest) {
  const span = Math.min(Math.max((to - from) / factor, shortest), most - least);
  const start = about - ((about - from) * span) / (to - from || 1) + by;
  const inside = Math.max(least, Math.min(most - span, start));
  return [inside, inside + span];
}

// Magnified by `factor` about a channel and time, then moved `by` them. It stays on the record.
export function moved({ across, down }, traces, { factor = 1, about, by = [0, 0] }) {
  about ??= [across, down].map(([from, to]) => (from + to) / 2);
  const shortest = FEWEST_SAMPLES * traces.record_interval_s;
  return {
    across: stretched(across, factor, about[0], by[0], allChannels(traces.channels), FEWEST_CHANNELS),
    down: stretched(down, factor, about[1], by[1], traces.record_s, shortest),
  };
}
