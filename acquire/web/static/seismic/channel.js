// One channel, shot after shot.
import { fetched } from "../api.js";
import { element, redraw } from "../dom.js";

const FAULTS = {
  dead: "dead",
  faint: "nearly dead",
  hum: "mains hum",
  noisy: "noisy",
  reversed: "reversed",
  clipped: "clips",
};
const OF_KIND = {
  "dead-channel": ["dead", "faint"],
  "noisy-channel": ["hum", "noisy"],
  "reversed-polarity": ["reversed"],
  clipping: ["clipped"],
};

function tile({ label, faults, noise_ratio }, kind) {
  const names = OF_KIND[kind] ?? Object.keys(FAULTS);
  const shown = names.find((name) => faults[name]);
  const isClear = names.some((name) => faults[name] === false);
  const [className, words] = shown ? ["bad", `✕ ${FAULTS[shown]}`] : isClear ? ["fine", "✓ fine"] : ["", "? unclear"];
  const noise = kind === "noisy-channel" && noise_ratio ? [`noise × ${Number(noise_ratio.toPrecision(2))}`] : [];
  return element("li", { className }, element("b", {}, label), ...[words, ...noise].map((text) => element("span", {}, text)));
}

export function channelHistory(_, { channel, kind }) {
  const tiles = element("ol", { className: "tiles" });
  const heading = element("h3", {}, `Channel ${channel}, shot by shot`);
  const root = element("section", { className: "figure" }, heading, tiles);
  root.dataset.figure = "channel";
  if (kind === "noisy-channel") root.append(element("p", { className: "caption" }, "Noise is against its neighbours'."));
  async function show() {
    const { shots } = await fetched(`channels/${channel}`);
    redraw(tiles, shots, () => shots.map((shot) => tile(shot, kind)));
  }
  return { parts: [root], show };
}
