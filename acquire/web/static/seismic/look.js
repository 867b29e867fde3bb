// How a gather is to look: its style, gain and filter.
import { chooser, element } from "../dom.js";
import { oneOf, optionalNumber, row, signed, together, toggle } from "./controls.js";

const SCALINGS = {
  first: "First arrivals",
  peak: "Each trace's peak",
  "0.02": "AGC, 20 ms",
  "0.05": "AGC, 50 ms",
  "0.2": "AGC, 200 ms",
};
const HERTZ = { min: 1, max: 20000 };
const STEP_DB = 6;
const MOST_DB = 60;

// `repaint` is for what the page can do alone, and `reload` for what needs the daemon.
export function look({ repaint, reload }, wanted) {
  let decibels = 0;
  const shown = element("output", { ariaLabel: "Gain" }, "0 dB");
  const turn = (by) => () => {
    decibels = Math.max(-MOST_DB, Math.min(MOST_DB, decibels + by));
    shown.value = `${decibels > 0 ? "+" : ""}${decibels} dB`;
    repaint();
  };
  const style = oneOf("Style", { wiggle: "Wiggle", density: "Density" }, repaint);
  const expected = toggle("Expected", reload, wanted.expected);
  const scaling = chooser("Scale to", SCALINGS, reload);
  scaling.select.value = wanted.scaling ?? "first";
  const low = optionalNumber("Low cut (Hz)", HERTZ, reload);
  const high = optionalNumber("High cut (Hz)", HERTZ, reload);
  const gain = together(signed("−", "Less gain", turn(-STEP_DB)), shown, signed("+", "More gain", turn(STEP_DB)));
  const isBand = () => !(low.read() && high.read() && low.read() >= high.read());
  return {
    root: row(style.root, gain, expected.root, scaling.label, together(low.root, high.root)),
    style: () => style.value,
    gain: () => 10 ** (decibels / 20),
    expected: () => expected.on,
    toPeak: () => scaling.select.value === "peak",
    query: () => ({
      agc_s: Number(scaling.select.value) || null,
      ...(isBand() && { low_hz: low.read(), high_hz: high.read() }),
    }),
    remarks: () => [
      style.value === "density" && "Black is positive, and white negative.",
      !isBand() && "Not filtered: the low cut must be below the high cut.",
      isBand() && (low.read() || high.read()) && "A filter smears onsets early: pick without it.",
    ],
  };
}
