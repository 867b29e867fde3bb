// Traces: from the daemon's bytes, and onto a canvas as wiggles or as density.
import { colour } from "../plot.js";

const SWING = 0.7; // lanes, for an amplitude of one
const WIDEST_SWING = 1.3;

// Each sample is the upper half of a little-endian 32-bit float.
export function decoded(answer) {
  const text = atob(answer.samples);
  const words = new Uint32Array(text.length / 2);
  for (let k = 0; k < words.length; k++) {
    words[k] = (text.charCodeAt(2 * k) << 16) | (text.charCodeAt(2 * k + 1) << 24);
  }
  const all = new Float32Array(words.buffer);
  const length = all.length / answer.channels;
  const rows = Array.from({ length: answer.channels }, (_, row) =>
    all.subarray(row * length, (row + 1) * length),
  );
  return { ...answer, samples: undefined, length, rows };
}

export function toOwnPeak(trace) {
  const peak = trace.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return trace.map((value) => value / (peak || 1));
}

export function paintWiggles(pen, traces, { x, y, lane, channels }, gain, faint) {
  const top = y(traces.start_s);
  const step = y(traces.start_s + traces.interval_s) - top;
  const [ink, grey] = [colour("ink"), colour("faint")];
  pen.lineWidth = Math.min(1, lane / 6);
  for (const channel of channels) {
    const trace = traces.rows[channel - 1];
    const centre = x(channel);
    const [line, lobes] = [new Path2D(), new Path2D()];
    let before = 0;
    lobes.moveTo(centre, top);
    for (let k = 0; k < trace.length; k++) {
      const swing = lane * Math.max(-WIDEST_SWING, Math.min(WIDEST_SWING, SWING * gain * trace[k]));
      const down = top + k * step;
      line.lineTo(centre + swing, down);
      if (swing > 0 !== before > 0) lobes.lineTo(centre, down - (step * swing) / (swing - before));
      if (swing > 0) lobes.lineTo(centre + swing, down);
      before = swing;
    }
    lobes.lineTo(centre, top + (trace.length - 1) * step);
    pen.fillStyle = pen.strokeStyle = faint.includes(channel) ? grey : ink;
    pen.globalAlpha = faint.includes(channel) ? 0.15 : lane < 6 ? 0.95 : 0.65;
    pen.fill(lobes);
    pen.globalAlpha = 1;
    pen.stroke(line);
  }
}

// Greys, from white at minus one to black at plus one.
export function paintDensity(pen, { rows, length, start_s, interval_s }, { x, y }, gain) {
  const image = new ImageData(rows.length, length);
  const { data } = image;
  rows.forEach((trace, row) => {
    for (let k = 0, at = 4 * row; k < length; k++, at += 4 * rows.length) {
      data[at] = data[at + 1] = data[at + 2] = 127.5 * (1 - gain * trace[k]);
      data[at + 3] = 255;
    }
  });
  const sheet = Object.assign(document.createElement("canvas"), { width: rows.length, height: length });
  sheet.getContext("2d").putImageData(image, 0, 0);
  const [top, bottom] = [-0.5, length - 0.5].map((k) => y(start_s + k * interval_s));
  pen.imageSmoothingEnabled = false;
  pen.drawImage(sheet, x(0.5), top, x(rows.length + 0.5) - x(0.5), bottom - top);
}
