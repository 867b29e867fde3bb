// Traces: from the daemon's bytes, and onto a canvas as wiggles or as density.
import { colour } from "../plot.js";

const SWING = 0.7; // lanes, for an amplitude of one
const WIDEST_SWING = 1.3;
const SHADE_BITS = 6;
const SHADES = 1 << SHADE_BITS; // steps across one pixel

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
  const scaled = new Float32Array(trace.length);
  let peak = 0;
  for (let k = 0; k < trace.length; k++) peak = Math.max(peak, Math.abs(trace[k]));
  for (let k = 0; k < trace.length; k++) scaled[k] = trace[k] / (peak || 1);
  return scaled;
}

// A colour as the low three bytes of a pixel.
function packed(pen, name) {
  pen.fillStyle = colour(name);
  const [red, green, blue] = pen.fillStyle.match(/\w\w/g).map((pair) => parseInt(pair, 16));
  return red | (green << 8) | (blue << 16);
}

// Row by row into pixels: a slow tablet takes half a second to fill and stroke a hundred paths.
export function paintWiggles(pen, traces, { box, x, timeAt, lane, channels }, gain, faint) {
  const ratio = pen.getTransform().a;
  const [width, height] = [box.width, box.height].map((size) => Math.max(1, Math.round(size * ratio)));
  const image = new ImageData(width, height);
  const pixels = new Int32Array(image.data.buffer);
  const sampleAt = (row) => (timeAt(box.top + row / ratio) - traces.start_s) / traces.interval_s;
  const halfLine = (ratio * Math.min(1, lane / 6)) / 2;
  const swing = { scale: lane * ratio * SWING * gain, widest: lane * ratio * WIDEST_SWING, halfLine };
  const [black, grey] = [packed(pen, "ink"), packed(pen, "faint")];
  const lanes = channels.map((channel) => ({
    trace: traces.rows[channel - 1],
    centre: (x(channel) - box.left) * ratio,
    ink: faint.includes(channel) ? grey : black,
    fill: faint.includes(channel) ? 40 : lane < 6 ? 240 : 165,
  }));
  for (let row = 0; row < height; row++) {
    const [from, to] = [sampleAt(row), sampleAt(row + 1)];
    if (from < 0 || to >= traces.length - 1) continue;
    paintRow(pixels.subarray(row * width, (row + 1) * width), lanes, from, to, swing);
  }
  pen.putImageData(image, Math.round(box.left * ratio), Math.round(box.top * ratio));
}

function paintRow(pixels, lanes, from, to, { scale, widest, halfLine }) {
  for (let n = 0; n < lanes.length; n++) {
    const { trace, centre, ink, fill } = lanes[n];
    const above = between(trace, from);
    const below = between(trace, to);
    let least = Math.min(above, below);
    let most = Math.max(above, below);
    for (let k = Math.ceil(from); k < to; k++) {
      least = Math.min(least, trace[k]);
      most = Math.max(most, trace[k]);
    }
    const left = centre + Math.max(-widest, Math.min(widest, scale * least));
    const right = centre + Math.max(-widest, Math.min(widest, scale * most));
    if (least > 0) span(pixels, (SHADES * centre) | 0, (SHADES * left) | 0, ink, fill);
    span(pixels, (SHADES * (left - halfLine)) | 0, (SHADES * (right + halfLine)) | 0, ink, 255);
  }
}

// The ends are whole numbers of shades, since fractions would make garbage at every call.
function span(pixels, from, to, ink, opacity) {
  const last = Math.min(pixels.length * SHADES, to);
  for (let at = Math.max(0, from) & -SHADES; at < last; at += SHADES) {
    const alpha = (opacity * (Math.min(to, at + SHADES) - Math.max(from, at))) >> SHADE_BITS;
    const column = at >> SHADE_BITS;
    if (alpha > pixels[column] >>> 24) pixels[column] = ink | (alpha << 24);
  }
}

function between(trace, place) {
  const k = Math.floor(place);
  return trace[k] + (place - k) * (trace[k + 1] - trace[k]);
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
