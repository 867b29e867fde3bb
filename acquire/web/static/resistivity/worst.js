// A table of the worst readings of a finding, each beside its references.
import { element } from "../dom.js";
import { prefixed, rounded } from "./numbers.js";

export const SIDES = ["As first measured", "Reciprocal"];
const ABOUT_IP = ["bad-decay", "ip-reciprocity", "ip-outlier"];
const WITH_FIELD = ["outlier", "reciprocity", "no-value", "unchecked"];

export function tabled({ count, worst }, kind) {
  const ip = ABOUT_IP.includes(kind);
  const signs = kind === "negative-resistivity";
  const expects = WITH_FIELD.includes(kind) && worst.some((pair) => pair.expected_ohm !== null);
  const paired = worst.some(({ sides }) => sides[1]);
  const cell = (value, ...notes) => {
    const spans = notes.filter(Boolean).map((note) => element("span", {}, note));
    return element("td", {}, element("b", {}, value), ...spans);
  };
  const valueOf = ({ ohm, ohm_m, mv_v }) => {
    if (ip) return mv_v === null ? "No value" : `${rounded(mv_v)} mV/V`;
    return signs ? `${rounded(ohm_m)} Ω m` : prefixed(ohm, "Ω");
  };
  const signalOf = ({ voltage_v: volts, current_a: amps }) =>
    volts !== null && `${prefixed(volts, "V")}${amps === null ? "" : ` at ${prefixed(amps, "A")}`}`;
  const side = (one, absent) => {
    if (!one) return cell("–", ...absent);
    const hasty =
      kind === "polarisation" && one.charged && `${one.charged} had just carried current`;
    return cell(valueOf(one), one.name, hasty || signalOf(one));
  };
  const field = ({ expected_ohm: ohm, sigma_ohm: sigma }) =>
    ohm === null ? cell("–") : cell(prefixed(ohm, "Ω"), `± ${prefixed(sigma ?? 0, "Ω")}`);
  const row = (pair, i) =>
    element(
      "tr",
      {},
      element("th", { scope: "row" }, String(i + 1)),
      side(pair.sides[0], [pair.name, "no value"]),
      ...(paired ? [side(pair.sides[1], ["none"])] : []),
      ...(expects ? [field(pair)] : []),
    );
  const heads = ["No.", ...(paired ? SIDES : ["Measured"])];
  if (expects) heads.push("The field expects");
  const all = count > 1 ? `${count} readings` : "reading";
  return [
    element("caption", {}, worst.length < count ? `${worst.length} of the ${all}` : `The ${all}`),
    element(
      "thead",
      {},
      element("tr", {}, ...heads.map((h) => element("th", { scope: "col" }, h))),
    ),
    element("tbody", {}, ...worst.map(row)),
  ];
}
