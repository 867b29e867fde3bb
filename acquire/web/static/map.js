// The spread on the ground, with a numbered pin for each step.
import { getJson, latestOnly } from "./api.js";
import { byId, redraw } from "./dom.js";

const MARGIN = 26;
const PIN = 30;
const NUMBER_WIDTH = 26;
export const MARKS = {
  geophones: "m-3.5 -3h7l-3.5 7z",
  electrodes: "m-1.5 -5h3v10h-3z",
  shots: "m0 -6l5 6l-5 6l-5 -6z",
  planned: "m0 -6l5 6l-5 6l-5 -6z",
};
const svg = byId("map");
let ground = { frame: null };
let steps = [];
let fetched;

export function shape(tag, attributes, ...children) {
  const made = document.createElementNS(svg.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function extent(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  return [low, values.reduce((a, b) => Math.max(a, b), low + 1)];
}

function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((n) => n * power).find((n) => (high - low) / n <= most);
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

// A line is laid out by distance along it, and an area with y up.
function projection({ origin, axis, is_line }, points, width) {
  const flat = ([x, y]) =>
    is_line ? [(x - origin[0]) * axis[0] + (y - origin[1]) * axis[1], 0] : [x, y];
  const [[left, right], [low, high]] = [0, 1].map((i) => extent(points.map((p) => flat(p)[i])));
  const scale = Math.min((width - 2 * MARGIN) / (right - left), is_line ? Infinity : 220 / (high - low));
  const top = steps.some(({ places }) => places.length) ? 2 * PIN + 12 : 20;
  const across = (x) => width / 2 + (x - (left + right) / 2) * scale;
  const down = (y) => top + (is_line ? 0 : (high - y) * scale);
  const at = (point) => [across(flat(point)[0]), down(flat(point)[1])];
  const most = Math.max(2, ((right - left) * scale) / (right > 1e4 ? 130 : 70));
  return { at, across, base: down(low) + 10, ticks: ticks(left, right, most), left, right };
}

// A step whose places lie far apart has its pin at each.
function clusters(places, at) {
  const found = [];
  for (const place of places) {
    const isNear = (other) => Math.hypot(...at(other).map((value, i) => value - at(place)[i])) < 2 * PIN;
    const own = found.find((cluster) => cluster.some(isNear));
    if (own) own.push(place);
    else found.push([place]);
  }
  return found;
}

function pins(at) {
  const taken = [];
  const isFree = ([x, y]) => taken.every((t) => Math.max(Math.abs(t[0] - x), Math.abs(t[1] - y)) >= PIN);
  const each = steps.flatMap(({ places, severity }, index) => clusters(places, at).map((near) => [near, severity, index]));
  const made = each.map(([places, severity, index]) => {
    const [x, y] = at(places[Math.floor(places.length / 2)]);
    const spots = [0, 1, -1, 2, -2].flatMap((n) => [1, 2].map((up) => [x + n * PIN, y + 4 - up * PIN]));
    const [cx, cy] = spots.find(isFree) ?? spots[0];
    taken.push([cx, cy]);
    const stems = places.map((place) => `M${cx} ${cy}L${at(place).join(" ")}`).join("");
    return shape(
      "g",
      { class: "pin", "data-state": severity },
      shape("path", { d: stems }),
      shape("circle", { cx, cy, r: PIN / 2 - 1 }),
      shape("text", { x: cx, y: cy + 6 }, `${index + 1}`),
    );
  });
  return made.reverse(); // the first step lies on top
}

// Channels' or electrodes' numbers: the two ends first, then round ones where there is room.
function numbered(stations, at, down) {
  const taken = [];
  const [first, second = first] = stations.slice(0, 2).map(([, ...place]) => at(place));
  const apart = first ? Math.hypot(first[0] - second[0], first[1] - second[1]) : 0;
  const step = [1, 2, 5, 10, 20, 50].find((count) => count * apart >= NUMBER_WIDTH) ?? 100;
  const byRank = [stations[0], stations.at(-1), ...stations.filter(([number]) => number % step === 0)];
  return byRank.filter(Boolean).flatMap(([number, ...place]) => {
    const [x, y] = at(place);
    if (taken.some(([u, v]) => Math.abs(u - x) < NUMBER_WIDTH && Math.abs(v - y) < NUMBER_WIDTH)) return [];
    taken.push([x, y]);
    return [shape("text", { class: "station", x, y: y + down }, `${number}`)];
  });
}

function draw() {
  const { frame, places } = ground;
  svg.toggleAttribute("hidden", !frame);
  const width = svg.parentElement.clientWidth;
  if (!frame || !width) return;
  const pinned = steps.map(({ places, severity }) => ({ places, severity }));
  redraw(svg, { ground, pinned, width }, () => {
    const points = [...Object.values(places).flat(), ...steps.flatMap((step) => step.places)];
    const { at, across, base: below, ticks, left, right } = projection(frame, points, width);
    const rows = frame.is_line ? Object.values(ground.numbers ?? {}) : [];
    const numbers = rows.flatMap((stations, row) => numbered(stations, at, 21 + 16 * row));
    if (!frame.is_line) numbers.push(...Object.values(ground.numbers ?? {}).flatMap((all) => numbered(all, at, -8)));
    const base = below + 16 * rows.length + 2;
    svg.setAttribute("height", base + 28);
    const marks = Object.entries(places).map(([kind, stations]) => {
      const lift = frame.is_line && (kind === "shots" || kind === "planned") ? "m0 -11" : "";
      const d = stations.map((station) => `M${at(station).join(" ")}${lift}${MARKS[kind]}`);
      return shape("path", { class: kind, d: d.join("") });
    });
    const rule = `M${across(left)} ${base}H${across(right)}`;
    const notches = ticks.map((metres) => `M${across(metres)} ${base}v5`).join("");
    const label = (metres) => `${frame.is_line ? "" : "x "}${metres} m`;
    const labels = ticks.map((m) => shape("text", { x: across(m), y: base + 21 }, label(m)));
    return [shape("path", { class: "ground", d: rule + notches }), ...labels, ...marks, ...numbers, ...pins(at)];
  });
}

const fetchGround = latestOnly(async () => {
  ground = await getJson("api/map").catch((error) => {
    fetched = undefined; // so that the next state asks again
    throw error;
  });
  draw();
});

export function showMap({ seq }, numbered) {
  steps = numbered;
  draw();
  if (seq === fetched) return;
  fetched = seq;
  fetchGround();
}

new ResizeObserver(() => requestAnimationFrame(draw)).observe(svg.parentElement);
