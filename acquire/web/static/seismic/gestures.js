// Taps, drags and pinches on a surface, in the pixels of `frame`, which must keep still.
const SLOP_PX = 10; // a gloved tap wanders

export function onGestures(surface, frame, { tap, move, end }) {
  const fingers = new Map();
  let moving = false;
  const place = ({ clientX, clientY }) => {
    const { left, top } = frame.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  };
  const grip = () => {
    const [one, other = one] = fingers.values();
    const spread = Math.hypot(one.x - other.x, one.y - other.y);
    return { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2, spread };
  };
  surface.onpointerdown = (event) => {
    if (event.button) return;
    surface.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, place(event));
    moving = fingers.size > 1;
  };
  surface.onpointermove = (event) => {
    const [was, now] = [fingers.get(event.pointerId), place(event)];
    if (!was || (!moving && Math.hypot(now.x - was.x, now.y - was.y) < SLOP_PX)) return;
    moving = true;
    const from = grip();
    fingers.set(event.pointerId, now);
    const to = grip();
    move(from, to, from.spread && to.spread ? to.spread / from.spread : 1);
  };
  surface.onpointerup = surface.onpointercancel = (event) => {
    if (!fingers.delete(event.pointerId) || fingers.size) return;
    const isLifted = event.type === "pointerup"; // or else the system took the touch away
    if (moving) end(isLifted);
    else if (isLifted) tap?.(place(event));
  };
}
