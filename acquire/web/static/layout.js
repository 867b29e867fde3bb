// The layout as crews give it: first, spacing and last, with a picture before it is accepted.
import { correct, rollAlong } from "./corrections.js";
import { byId, counted, tell, typedNumbers, write } from "./dom.js";
import { MARKS, shape } from "./map.js";

const MOST_POINTS = 2000;
const form = byId("layout");
const fields = form.elements;
let known = {};
let filled;
let isTyped = false;

const tidy = (value) => Number(value.toFixed(4));
const metres = (value) => tidy(value * fields.unit.value);

function numbersIn(field, what) {
  return typedNumbers(field.value).map((word) => {
    const value = Number(word.replace(",", ".").replace("−", "-"));
    if (!Number.isFinite(value)) throw new Error(`The ${what} "${word}" is no number. Put spaces between them.`);
    return metres(value);
  });
}

function typed() {
  const isSeismic = fields.of.value === "geophones";
  return {
    of: fields.of.value,
    count: fields.count.valueAsNumber,
    spacing_m: metres(fields.spacing.valueAsNumber),
    first_m: metres(fields.first.valueAsNumber),
    elevations_m: numbersIn(fields.elevations, "elevation"),
    shots_m: isSeismic ? numbersIn(fields.shots, "shot point") : [],
    in_order: isSeismic && fields.in_order.checked,
  };
}

function picture({ of, count, spacing_m, first_m, elevations_m, shots_m }) {
  const last_m = tidy(first_m + (count - 1) * spacing_m);
  if (!(count <= MOST_POINTS && spacing_m > 0 && Number.isFinite(last_m))) return [[], ""];
  const heights = elevations_m.length ? elevations_m : [0];
  const heightAt = (x) => {
    const at = Math.max(0, Math.min(1, (x - first_m) / (last_m - first_m || 1))) * (heights.length - 1);
    return heights[Math.floor(at)] + (at % 1) * (heights[Math.ceil(at)] - heights[Math.floor(at)]);
  };
  const [left, right] = [Math.min(first_m, ...shots_m), Math.max(last_m, ...shots_m)];
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  const scale = (form.clientWidth - 60) / (right - left || 1);
  const rise = Math.min(scale, 40 / (high - low || 1));
  const at = (x) => [30 + (x - left) * scale, 68 - (heightAt(x) - low) * rise];
  const marks = (kind, along, lift) =>
    shape("path", { class: kind, d: along.map((x) => `M${at(x).join(" ")}m0 ${lift}${MARKS[kind]}`).join("") });
  const stations = Array.from({ length: count }, (_, index) => first_m + index * spacing_m);
  const ends = [first_m, last_m].map((x) => shape("text", { x: at(x)[0], y: 94 }, `${Number(x.toFixed(1))} m`));
  const shots = shots_m.length ? `, and ${counted(shots_m.length, "shot point")}` : "";
  const words = `${count} ${of}, ${spacing_m} m apart, from ${first_m} to ${last_m} m${shots}.`;
  return [[marks(of, stations, 0), marks("planned", shots_m, -14), ...ends], words];
}

function preview() {
  let shapes = [];
  let words;
  try {
    [shapes, words] = picture(typed());
  } catch (error) {
    words = error.message;
  }
  byId("layout-picture").replaceChildren(...shapes);
  byId("layout-picture").toggleAttribute("hidden", !shapes.length);
  write("layout-words", words);
}

function follow(name) {
  const [count, first, spacing, last] = ["count", "first", "spacing", "last"].map((n) => fields[n].valueAsNumber);
  const set = (field, value) => (field.value = Number.isFinite(value) ? tidy(value) : "");
  if (name === "last") set(fields.spacing, (last - first) / (count - 1));
  else if (["count", "first", "spacing"].includes(name)) set(fields.last, first + (count - 1) * spacing);
  const [from, step, to] = ["shot_first", "shot_step", "shot_last"].map((n) => fields[n].valueAsNumber);
  const length = Math.floor(Math.abs(to - from) / step + 1e-6) + 1;
  if (name.startsWith("shot_") && length <= MOST_POINTS) {
    fields.shots.value = Array.from({ length }, (_, i) => tidy(from + i * step * Math.sign(to - from))).join(" ");
  }
  preview();
}

// What is stored comes first, then what the headers say. Headers never overwrite what is typed.
function fill() {
  const of = fields.of.value;
  const stored = known.layouts?.[of];
  const layout = stored ?? known.stated_layouts?.[of] ?? {};
  byId("shot-points").hidden = of !== "geophones";
  const key = JSON.stringify([of, stored]);
  if (key === filled && isTyped) return preview();
  [filled, isTyped] = [key, false];
  const { count, spacing_m, first_m, shots_m = [], elevations_m = [], in_order } = layout;
  const steps = new Set(shots_m.slice(1).map((x, index) => tidy(x - shots_m[index])));
  const [shot_first, shot_step, shot_last] = steps.size === 1 ? [shots_m[0], Math.abs(...steps), shots_m.at(-1)] : [];
  const lists = { shots: shots_m.join(" "), elevations: elevations_m.join(" ") };
  const values = { unit: 1, count, spacing: spacing_m, first: first_m, shot_first, shot_step, shot_last, ...lists };
  for (const [name, value] of Object.entries(values)) fields[name].value = value ?? "";
  fields.in_order.checked = Boolean(in_order);
  return follow("count");
}

export function showLayout(state) {
  const isFirst = !known.layouts;
  known = state;
  if (isFirst && !isTyped && state.reading_count && !state.records.length) fields.of.value = "electrodes";
  fill();
}

export function startLayout() {
  form.oninput = ({ target: { name } }) => {
    if (name === "of") return fill();
    isTyped = true;
    return follow(name);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    try {
      correct({ kind: "layout", ...typed() });
    } catch (error) {
      tell(error.message);
    }
  };
  byId("roll-along").onclick = () => rollAlong(fields.of.value);
}
