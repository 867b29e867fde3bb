// A gather's two canvases. The traces have their own, so that a moving pick does not repaint them.
import { element } from "../dom.js";
import { paintAxes, paintChosen, paintExpected, paintFlags, paintPicks } from "./marks.js";
import { paintDensity, paintWiggles } from "./traces.js";
import { scales } from "./viewport.js";

const FINEST = 2; // device pixels to one of the page's: more costs time and shows nothing

function cleared(canvas) {
  const ratio = Math.min(FINEST, devicePixelRatio);
  const { clientWidth, clientHeight } = canvas; // both first: each change of size costs a layout
  Object.assign(canvas, { width: clientWidth * ratio, height: clientHeight * ratio });
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  return pen;
}

function clip(pen, { box }) {
  pen.beginPath();
  pen.rect(box.left, box.top, box.width, box.height);
  pen.clip();
}

export function stage() {
  const under = element("canvas", { ariaHidden: "true" });
  const surface = element("canvas", { role: "img", ariaLabel: "The traces are on their way" });
  const root = element("div", { className: "stage" }, under, surface);
  return {
    root,
    surface,
    scalesOf: (view, traces) => scales(view, root.clientWidth, root.clientHeight, traces.channels),
    paintTraces(to, traces, { style, gain, faint }) {
      const pen = cleared(under);
      pen.save();
      clip(pen, to);
      (style === "density" ? paintDensity : paintWiggles)(pen, traces, to, gain, faint);
      pen.restore();
      pen.globalCompositeOperation = "destination-over";
      paintAxes(pen, to, traces);
    },
    paintMarks(to, picks, expected, chosen) {
      const pen = cleared(surface);
      paintFlags(pen, to, picks);
      clip(pen, to);
      if (chosen) paintChosen(pen, to, chosen);
      if (expected) paintExpected(pen, to, expected);
      paintPicks(pen, to, picks);
    },
  };
}
