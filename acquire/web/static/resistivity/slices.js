// Cutting the readings of an area into slices of pseudo-depth.
import { offer } from "./choices.js";
import { where } from "./figure.js";
import { quantiles, rounded } from "./numbers.js";

const THICKEST = 1.3; // the ratio of two depths beyond which they need a slice each

// The virtual array's levels, and more where the readings lie far from all of those.
function slicesOf(measured, virtual) {
  const slices = [...new Set(virtual.level)].map((level) => {
    const [depth] = quantiles(where(virtual, (i) => virtual.level[i] === level).depth_m, 0.5);
    return { level, depth };
  });
  for (const depth of quantiles(measured.depth_m, 0.05, 0.2, 0.35, 0.5, 0.65, 0.8, 0.95)) {
    const isNear = (one) => Math.max(one.depth, depth) <= THICKEST * Math.min(one.depth, depth);
    if (!slices.some(isNear)) slices.push({ depth });
  }
  return slices.sort((one, other) => one.depth - other.depth);
}

// The points of the slice chosen in `select`. Each reading goes to the nearest.
export function sliced(measured, virtual, select) {
  const slices = slicesOf(measured, virtual);
  const homes = measured.depth_m.map((m) => {
    const apart = slices.map(({ depth }) => Math.abs(depth - m));
    return apart.indexOf(Math.min(...apart));
  });
  const choices = slices.map(({ depth }, i) => [i, `${rounded(depth, 2)} m`]);
  offer(select, choices, Math.min(...homes));
  const chosen = Number(select.value);
  return [
    where(measured, (i) => homes[i] === chosen),
    where(virtual, (i) => virtual.level[i] === slices[chosen].level),
  ];
}

export function depthsOf({ depth_m }) {
  const ends = new Set(quantiles(depth_m, 0, 1).map((m) => rounded(m, 2)));
  return `Readings with a pseudo-depth of ${[...ends].join(" to ")} m.`;
}
