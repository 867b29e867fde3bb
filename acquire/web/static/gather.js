// One record as wiggle traces, with its picks. It follows the latest until another is chosen.
import { getJson, latestOnly } from "./api.js";

const MARGIN = { left: 58, right: 10, top: 44, bottom: 6 };
const section = document.getElementById("gather");
const chooser = document.getElementById("record");
const canvas = section.querySelector("canvas");
let shown;

const load = latestOnly(async () => {
  shown = await getJson(`api/records/${chooser.value}`);
  shown.samples = Int8Array.from(atob(shown.samples), (letter) => letter.charCodeAt(0));
  draw();
  canvas.dataset.file = shown.file;
});
chooser.onchange = load;
new ResizeObserver(draw).observe(canvas);

export function showRecords(records) {
  const kept = chooser.selectedIndex > 0 && records.some(({ id }) => id === chooser.value);
  const chosen = chooser.value;
  const options = records.map(({ label, id }) => new Option(`Shot ${label}`, id));
  chooser.replaceChildren(...options.reverse());
  if (kept) chooser.value = chosen;
  section.hidden = !records.length;
  if (records.length) load();
}

function draw() {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (!shown || !width) return;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const length = shown.samples.length / shown.channels;
  const lane = (width - MARGIN.left - MARGIN.right) / (shown.channels + 1);
  const perSecond = (height - MARGIN.top - MARGIN.bottom) / (length * shown.interval_s);
  const x = (channel) => MARGIN.left + lane * channel;
  const y = (time) => MARGIN.top + (time - shown.start_s) * perSecond;
  drawAxes(pen, { x, y, width, height, lane, perSecond });
  for (let row = 0; row < shown.channels; row++) {
    const trace = shown.samples.subarray(row * length, (row + 1) * length);
    drawTrace(pen, trace, x(row + 1), lane, (k) => y(shown.start_s + k * shown.interval_s));
  }
  pen.fillStyle = "#e0180d";
  shown.time_s.forEach((time, row) => {
    if (time === null) return;
    const half = Math.max(1.5, shown.sigma_s[row] * perSecond);
    pen.fillRect(x(row + 1) - 0.4 * lane, y(time) - half, 0.8 * lane, 2 * half);
  });
}

function drawTrace(pen, trace, centre, lane, y) {
  const line = new Path2D();
  const lobes = new Path2D();
  lobes.moveTo(centre, y(0));
  trace.forEach((value, k) => {
    line.lineTo(centre + (value * lane) / 150, y(k));
    lobes.lineTo(centre + (Math.max(value, 0) * lane) / 150, y(k));
  });
  lobes.lineTo(centre, y(trace.length - 1));
  pen.fillStyle = "#777";
  pen.fill(lobes);
  pen.lineWidth = Math.min(1, lane / 8);
  pen.stroke(line);
}

const roundStep = (least) => [1, 2, 5, 10, 20, 50, 100, 200, 500].find((s) => s >= least) ?? 1000;

function drawAxes(pen, { x, y, width, height, lane, perSecond }) {
  pen.font = "14px system-ui, sans-serif";
  pen.textBaseline = "middle";
  pen.textAlign = "center";
  pen.fillText("Channel", (MARGIN.left + width) / 2, 10);
  const every = roundStep(32 / lane);
  for (let channel = every; channel <= shown.channels; channel += every) {
    pen.fillText(channel, x(channel), MARGIN.top - 12);
  }
  pen.textAlign = "right";
  const stepMs = roundStep(45000 / perSecond);
  const firstMs = Math.ceil((1000 * shown.start_s) / stepMs) * stepMs;
  for (let ms = firstMs; y(ms / 1000) < height - 8; ms += stepMs) {
    pen.fillStyle = "#111";
    pen.fillText(`${ms} ms`, MARGIN.left - 4, y(ms / 1000));
    pen.fillStyle = ms === 0 ? "#31475e" : "#ddd";
    pen.fillRect(MARGIN.left, y(ms / 1000), width, 1);
  }
}
