// A shot's geometry, from the daemon's `source`, `receivers` and `line`.
export const along = ({ origin, axis }, [x, y]) => (x - origin[0]) * axis[0] + (y - origin[1]) * axis[1];

export const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);

export function nearest(receivers, place) {
  const distances = receivers.map((receiver) => apart(receiver, place));
  return distances.indexOf(Math.min(...distances));
}

export const metres = (length, digits = 1) => String(Number(length.toFixed(digits)));

export const placeInWords = (line, place) =>
  line ? `${metres(along(line, place))} m` : `x ${metres(place[0])}, y ${metres(place[1])}`;

// Where the shot lies among the channels, in fractions of one. Off the spread, at its nearest.
export function sourceChannel({ source, receivers }) {
  if (!source || !receivers) return null;
  const row = nearest(receivers, source);
  const to = (other) => apart(receivers[other], source);
  const isBetween = (other) => receivers[other] && to(other) < apart(receivers[other], receivers[row]);
  const next = [row - 1, row + 1].find(isBetween);
  return 1 + row + (next === undefined ? 0 : ((next - row) * to(row)) / (to(row) + to(next)));
}
