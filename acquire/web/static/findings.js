// Findings as the page uses them.
export const SIGNS = { redo: "✖", watch: "▲", good: "✔", unchecked: "○", waiting: "…" };

// Each has its lead, and the `ids` of all that share its cause, as a cable's electrodes do.
export function findingsOf({ findings, leads }) {
  const causes = new Map();
  for (const { message, id } of findings) causes.set(message, [...(causes.get(message) ?? []), id]);
  return findings.map((one, index) => ({ ...one, ...leads[index], ids: causes.get(one.message) }));
}
