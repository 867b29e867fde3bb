// Measured, virtual and residual resistivity: pseudosections of a line, or depth slices of an area.
import { chooser, element } from "../dom.js";
import { fetched, figure, where } from "./figure.js";
import { quantiles, rounded, sampled, signed } from "./numbers.js";
import { diverging, resistivityScale } from "./scales.js";
import { drawColoured, drawResistivity, viewOf } from "./section.js";
import { depthsOf, sliced } from "./slices.js";

const ARRAYS = {
  wenner: "Wenner",
  schlumberger: "Schlumberger",
  "dipole-dipole": "Dipole-dipole",
  "pole-pole": "Pole-pole",
};
const NO_POINTS = { x: [], y: [], along_m: [], depth_m: [], ohm_m: [], level: [] };
const RESIDUAL_RANGES_PCT = [2, 5, 10, 20, 50, 100];

export function sections(refresh) {
  const array = chooser("Virtual array", ARRAYS, refresh);
  const depth = chooser("Pseudo-depth", {}, refresh);
  depth.label.hidden = true;
  const figures = {
    measured: figure("measured", "Measured", "middle"),
    virtual: figure("virtual", "Virtual: read from the field", "middle"),
    residual: figure("residual", "Residual: each reading against the rest", "middle"),
  };
  const controls = element("div", { className: "row ert-wide" }, array.label, depth.label);

  async function show() {
    const spread = await fetched("/sections", { array: array.select.value });
    if (spread.reason) {
      Object.values(figures).forEach(({ hide }) => hide());
      return figures.measured.explain(spread.reason);
    }
    let { measured, virtual } = spread;
    let { reason } = virtual;
    virtual = reason ? NO_POINTS : where(virtual, (i) => spread.virtual.ohm_m[i] > 0);
    const sets = [measured, virtual, ...(spread.is_line ? [] : [spread.stakes])];
    const view = viewOf(spread, sets);
    const scale = resistivityScale(measured);
    const sound = where(measured, (i) => measured.sound[i]);
    const residualScale = scaleOfResiduals(sound.residual_pct);
    const notes = [sampled(measured.name.length, measured.count)];
    depth.label.hidden = spread.is_line;
    controls.parentElement.classList.toggle("ert-abreast", Boolean(view.layout.yaxis.scaleanchor));
    if (!spread.is_line) {
      [measured, virtual] = sliced(measured, virtual, depth.select);
      if (spread.virtual.level?.length)
        reason = "The field gives this array no level at this depth.";
      notes.unshift(depthsOf(measured));
    }
    await drawResistivity(figures.measured, view, measured, scale, notes);
    await drawVirtual(figures.virtual, view, virtual, scale, reason);
    await drawResidual(figures.residual, view, measured, residualScale);
  }
  return { parts: [controls, ...Object.values(figures).map(({ root }) => root)], show };
}

function drawVirtual(figure, view, points, scale, reason) {
  if (!points.ohm_m.length) {
    return figure.explain(reason ?? "The readings do not yet fix this array to within 15 %.");
  }
  const label = (value, i) => `${rounded(value)} Ω m ± ${rounded(points.sigma_pct[i], 2)} %`;
  figure.say("On the colours of the measured plot. Blank where the doubt is over 15 %.");
  return drawColoured(figure, view, points, scale(points.ohm_m), points.ohm_m.map(label));
}

function scaleOfResiduals(values) {
  const [large] = quantiles(values.filter((pct) => pct !== null).map(Math.abs), 0.95);
  const most = RESIDUAL_RANGES_PCT.find((pct) => pct >= 2 * large) ?? 100;
  return diverging("From what is expected (%)", most);
}

function drawResidual(figure, view, all, scale) {
  const points = where(all, (i) => all.residual_pct[i] !== null);
  if (!points.name.length) return figure.hide();
  const labels = points.residual_pct.map((pct, i) => `${points.name[i]}: ${signed(pct)} %`);
  figure.say("Strong colours in streaks point to an electrode; a lone one is an outlier.");
  return drawColoured(figure, view, points, scale(points.residual_pct), labels);
}
