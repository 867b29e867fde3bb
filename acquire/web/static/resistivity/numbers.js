// Numbers as the crew reads them, and the ranges and ticks of scales.
export const rounded = (value, digits = 3) =>
  String(Number(value.toPrecision(digits))).replace("-", "−");

export const signed = (value, digits = 2) => `${value > 0 ? "+" : ""}${rounded(value, digits)}`;

export function prefixed(value, unit) {
  const size = Math.abs(value);
  if (size >= 1000) return `${rounded(value / 1000)}\u00a0k${unit}`;
  if (size > 0 && size < 0.1) return `${rounded(value * 1000)}\u00a0m${unit}`;
  return `${rounded(value)}\u00a0${unit}`;
}

export const clamped = (value, least, most) => Math.min(most, Math.max(least, value));

export function quantiles(values, ...shares) {
  const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))] ?? 0);
}

// Without the few wildest values, and never so narrow that rounding looks like structure.
export function usualRange(values, narrowest) {
  const [low, high] = quantiles(values, 0.02, 0.98);
  const spare = Math.max(0, narrowest - (high - low)) / 2;
  return [low - spare, high + spare];
}

export function padded(values, share = 0.04, least = 1e-3) {
  const [low, high] = quantiles(values, 0, 1);
  const spare = Math.max(share * (high - low), least);
  return [low - spare, high + spare];
}

// Round values between two powers of ten: a phone has room for five side by side.
export function logTicks(low, high, most = 5) {
  const decades = Array.from({ length: high - low + 3 }, (_, i) => 10 ** (Math.floor(low) + i));
  const within = (steps) =>
    decades
      .flatMap((decade) => steps.map((step) => step * decade))
      .filter((value) => value >= 10 ** low && value <= 10 ** high);
  const sets = [[1, 1.5, 2, 3, 4, 5, 7], [1, 2, 5], [1, 3], [1]].map(within);
  const ticks = sets.find((set) => set.length <= most) ?? sets[3].filter((_, i) => i % 2 === 0);
  if (ticks.length > 1) return ticks;
  return [0.1, 0.5, 0.9].map((share) =>
    Number((10 ** (low + share * (high - low))).toPrecision(3)),
  );
}

export const sampled = (shown, count) => shown < count && `${shown} of ${count} are drawn.`;

// Rising whole numbers, as "1 to 4, 9".
export function spans(numbers) {
  const firsts = numbers.filter((number, i) => numbers[i - 1] !== number - 1);
  const lasts = numbers.filter((number, i) => numbers[i + 1] !== number + 1);
  return firsts
    .map((first, i) => (first < lasts[i] ? `${first} to ${lasts[i]}` : first))
    .join(", ");
}
