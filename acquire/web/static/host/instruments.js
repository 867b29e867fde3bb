// The forms for the instruments: which make, on which port, and how it is driven.
import { chooser, element } from "../dom.js";

const CURRENT = { current_ma: "Current (mA)" };
const VOLTAGE = { voltage_limit_v: "Voltage limit (V)" };
const MAKES = {
  meter: {
    keithley: ["Keithley 2400 and 2700", { port: "Port of the 2400", switch_port: "Port of the switch", ...CURRENT, ...VOLTAGE }],
    lippmann: ["Lippmann 4point light", { port: "Port", ...CURRENT }],
    ohmpi: ["OhmPi", { host: "Broker's address", unit: "Unit", version: "Software (2023, 2024, later)", ...CURRENT, ...VOLTAGE }],
  },
  seismograph: { dataq: ["DATAQ DI-2108 or DI-4108", { port: "Port", channels: "Channels", length_ms: "Record (ms)", blows: "Blows" }] },
  gnss: { nmea: ["NMEA 0183", { port: "Port", baud: "Baud", antenna_m: "Antenna height (m)" }] },
};
const TITLES = { meter: "Resistivity meter", seismograph: "Seismograph", gnss: "GNSS receiver" };
const SPREADS = {
  meter: ["electrodes", { count: "Electrodes", spacing_m: "Electrode spacing (m)" }],
  seismograph: ["geophones", { spacing_m: "Geophone spacing (m)" }],
};
const TEXT = ["host", "unit", "version"];

export function field(name, words, value, ports = {}) {
  if (name.endsWith("port")) {
    const missing = value && !(value in ports) ? { [value]: `${value} (not plugged in)` } : {};
    const { select, label } = chooser(words, { "": "Choose", ...ports, ...missing });
    Object.assign(select, { name, value: value ?? "", required: true });
    return label;
  }
  const kind = TEXT.includes(name) ? { autocomplete: "off" } : { type: "number", step: "any" };
  const input = element("input", { name, value: value ?? "", placeholder: "Usual", ...kind });
  return element("label", {}, element("span", {}, words), input);
}

// A blank field is left as it is.
export function valuesIn(part) {
  const given = [...part.querySelectorAll("input, select")].filter(({ value }) => value);
  return Object.fromEntries(given.map(({ name, type, value }) => [name, type === "number" ? Number(value) : value]));
}

function instrumentForm(role, { values, ports, arrays }, save) {
  const now = values[role];
  const made = now && (now.driver ?? "nmea");
  const [own, spread] = [1, 2].map(() => element("div", { className: "row" }));
  const [of, ofSpread] = SPREADS[role] ?? [];
  const array = chooser("Array", { ...(!values.array && { "": "The sequence file's" }), ...Object.fromEntries(arrays.map((a) => [a, a])) });
  array.select.value = values.array ?? "";

  function showFields() {
    const [, wanted = {}] = MAKES[role][make.select.value] ?? [];
    const known = make.select.value === made ? now : {};
    own.replaceChildren(...Object.entries(wanted).map(([name, words]) => field(name, words, known[name], ports)));
    spread.hidden = !make.select.value;
    array.label.hidden = !make.select.value || role !== "meter";
  }

  function onsubmit(event) {
    event.preventDefault();
    const driver = make.select.value;
    if (!driver) return save({ [role]: null });
    return save({
      [role]: { ...(role !== "gnss" && { driver }), ...valuesIn(own) },
      ...(of && { [of]: valuesIn(spread) }),
      ...(role === "meter" && array.select.value && { array: array.select.value }),
    });
  }

  const makes = Object.fromEntries(Object.entries(MAKES[role]).map(([name, [words]]) => [name, words]));
  const make = chooser(TITLES[role], { "": "None", ...makes }, showFields);
  make.select.value = made ?? "";
  spread.append(...Object.entries(ofSpread ?? {}).map(([name, words]) => field(name, words, values[of][name])));
  showFields();
  const last = element("div", { className: "row" }, array.label, element("button", {}, "Save"));
  return element("form", { onsubmit, ariaLabel: TITLES[role] }, make.label, own, spread, last);
}

export const instrumentForms = (host, save) => Object.keys(MAKES).map((role) => instrumentForm(role, host, save));
