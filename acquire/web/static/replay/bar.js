// Where a replay has got to.
export function mount(container) {
  return () => (container.textContent = "Replay");
}
