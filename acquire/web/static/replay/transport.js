// Play, pause, step, seek and speed.
import { button, element } from "../dom.js";
import { change, isTrusted } from "../pairing.js";

const SPEEDS = [0.5, 1, 2, 5, 10, 30, 100];

export const press = (action) => change("POST", "api/replay", { action });

function clock(clockS) {
  const moment = new Date(1000 * (clockS ?? NaN));
  return isNaN(moment) ? "" : `, ${moment.toLocaleTimeString([], { hourCycle: "h23" })}`;
}

export function mountTransport(container) {
  let replay;
  let held = false; // a finger is on the slider, so the replay must not pull it away
  const back = button("Back", () => press("back"));
  const play = button("Play", () => press(replay.playing ? "pause" : "play"), "main");
  const step = button("Step", () => press("step"));
  const speed = element("select", { id: "replay-speed", ariaLabel: "Speed" });
  const slider = element("input", { id: "replay-seek", type: "range", ariaLabel: "Event" });
  const place = element("p", { id: "replay-place" });
  container.className = "transport";
  container.append(back, play, step, speed, slider, place);

  speed.onchange = () => change("POST", "api/replay/speed", { speed: +speed.value }).then(draw);
  slider.oninput = () => {
    held = true;
    place.textContent = `Go to event ${slider.value} of ${replay.end}`;
  };
  slider.onchange = async () => {
    const position = slider.valueAsNumber;
    const done = await change("POST", "api/replay/seek", { position });
    if (slider.valueAsNumber !== position) return; // it has been moved again
    held = false;
    if (done) replay = { ...replay, wanted: Math.min(position, replay.reach) };
    draw();
  };
  // Put back where it was, it raises no `change`.
  slider.onpointerup = slider.onpointercancel = slider.onblur = () => (held = false);

  function draw() {
    const { position, wanted, reach, end, playing, training } = replay;
    // A trainee goes by questions, and needs the room for them.
    container.hidden = Boolean(training) && !isTrusted();
    play.hidden = step.hidden = speed.hidden = Boolean(training);
    play.textContent = playing ? "Pause" : "Play";
    back.disabled = !wanted;
    step.disabled = wanted >= reach;
    const speeds = [...new Set([...SPEEDS, replay.speed])].sort((a, b) => a - b);
    if (speed.length !== speeds.length) {
      speed.replaceChildren(...speeds.map((times) => new Option(`${times}×`, times)));
    }
    if (+speed.value !== replay.speed) speed.value = replay.speed;
    if (held) return;
    Object.assign(slider, { max: end, value: wanted });
    const winding = wanted !== position && !playing;
    place.textContent = winding
      ? `Going to event ${wanted}…`
      : `Replay: event ${position} of ${end}${clock(replay.clock_s)}`;
  }

  return (state) => {
    replay = state.replay;
    draw();
  };
}
