// What is drawn around and over a gather's traces: axes, picks, and the expected times.
import { colour } from "../plot.js";
import { sourceChannel } from "./ground.js";

const FONT = "14px system-ui, sans-serif";

function ticks([from, to], least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((times) => times * decade >= least);
  const first = Math.ceil(from / step);
  const length = Math.floor(to / step) - first + 1;
  return Array.from({ length }, (_, k) => Number(((first + k) * step).toPrecision(6)));
}

export function paintAxes(pen, { box, x, y, lane, perSecond, across, down }, { channels, record_s }) {
  Object.assign(pen, { font: FONT, textBaseline: "middle", textAlign: "right" });
  const [ink, grid] = [colour("ink"), colour("grid")];
  for (const time of ticks(down.map((s) => 1000 * s), 40000 / perSecond)) {
    pen.fillStyle = ink;
    pen.fillText(time, box.left - 5, Math.min(y(time / 1000), box.top + box.height - 4));
    pen.fillStyle = time === 0 ? ink : grid;
    pen.fillRect(box.left, y(time / 1000), box.width, 1);
  }
  pen.fillStyle = ink;
  pen.fillText("ms", box.left - 5, box.top - 20);
  pen.textAlign = "center";
  pen.fillText("Channel", box.left + box.width / 2, 9);
  for (const channel of ticks(across, Math.max(1, 30 / lane))) {
    const isClear = x(channel) > box.left + 6 && x(channel) < box.left + box.width - 3;
    if (isClear && channel >= 1 && channel <= channels) pen.fillText(channel, x(channel), box.top - 20);
  }
  if (y(record_s[1]) < box.top + box.height - 24) {
    pen.fillRect(box.left, y(record_s[1]), box.width, 2);
    pen.fillText("The record ends here", box.left + box.width / 2, y(record_s[1]) + 14);
  }
}

// In the strip above the traces: the shot's logged place, and the channels with no pick.
export function paintFlags(pen, { box, x, channels }, picks) {
  Object.assign(pen, { font: FONT, textBaseline: "middle", textAlign: "center" });
  const put = (sign, channel, name) => {
    pen.fillStyle = colour(name);
    if (x(channel) >= box.left) pen.fillText(sign, x(channel), box.top - 6);
  };
  for (const channel of channels) {
    if (picks.time_s[channel - 1] === null) put("×", channel, "ink");
  }
  const source = sourceChannel(picks);
  pen.font = "20px system-ui, sans-serif";
  if (source !== null) put("★", source, "accent");
}

// With a rim of the paper's colour, to stand out from any trace.
function outline(pen, path, name, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour("paper"), lineWidth: width + 2.5 });
  pen.stroke(path);
  Object.assign(pen, { strokeStyle: colour(name), lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke(path);
  pen.setLineDash([]);
}

export function paintExpected(pen, { x, y, channels }, { time_s, sigma_s }) {
  if (!time_s.length) return;
  const [line, band] = [new Path2D(), new Path2D()];
  const edge = (side) => (channel) =>
    band.lineTo(x(channel), y(time_s[channel - 1] + 2 * side * sigma_s[channel - 1]));
  channels.forEach(edge(-1));
  channels.toReversed().forEach(edge(1));
  for (const channel of channels) line.lineTo(x(channel), y(time_s[channel - 1]));
  Object.assign(pen, { fillStyle: colour("accent"), globalAlpha: 0.22 });
  pen.fill(band);
  pen.globalAlpha = 1;
  outline(pen, line, "accent", 2.5, [8, 5]);
}

// A bar for each pick, with its sigma as a whisker; a diamond if a person set it.
export function paintPicks(pen, { x, y, lane, perSecond, channels }, picks) {
  const path = new Path2D();
  const half = Math.min(16, Math.max(2, 0.42 * lane));
  for (const channel of channels) {
    const time = picks.time_s[channel - 1];
    if (time === null) continue;
    const [across, down] = [x(channel), y(time)];
    const byHand = picks.moved.includes(channel);
    const sigma = byHand ? 0 : picks.sigma_s[channel - 1] * perSecond;
    path.moveTo(across - half, down);
    path.lineTo(across + half, down);
    if (sigma > 3 && lane > 6) {
      path.moveTo(across, down - sigma);
      path.lineTo(across, down + sigma);
    }
    if (!byHand) continue;
    path.moveTo(across - 7, down);
    for (const [right, below] of [[0, -7], [7, 0], [0, 7]]) path.lineTo(across + right, down + below);
    path.closePath();
  }
  outline(pen, path, "redo", 2.5);
}

export function paintChosen(pen, { box, x, lane }, channel) {
  const width = Math.max(lane, 6);
  Object.assign(pen, { fillStyle: colour("watch"), globalAlpha: 0.3 });
  pen.fillRect(x(channel) - width / 2, box.top, width, box.height);
  pen.globalAlpha = 1;
}
