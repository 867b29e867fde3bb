// The link to the daemon.
const SILENCE_MS = 12000; // two missed heartbeats: lost Wi-Fi raises no error by itself

export function follow({ onState, onConnected, onRefused }) {
  let source, timer;

  function reconnectIn(delay) {
    clearTimeout(timer);
    timer = setTimeout(() => {
      onConnected(false);
      connect();
    }, delay);
  }

  function heard() {
    onConnected(true);
    reconnectIn(SILENCE_MS);
  }

  function connect() {
    source?.close();
    source = new EventSource("api/events");
    source.addEventListener("alive", heard);
    source.addEventListener("state", (event) => {
      heard();
      onState(JSON.parse(event.data));
    });
    source.addEventListener("again", connect);
    source.onerror = () => {
      if (source.readyState === EventSource.CLOSED) onRefused();
      source.close();
      onConnected(false);
      reconnectIn(1000);
    };
    reconnectIn(SILENCE_MS);
  }

  // Timers stop while a tablet sleeps, so on waking it cannot know how much it has missed.
  document.addEventListener("visibilitychange", () => document.hidden || reconnectIn(0));
  addEventListener("offline", () => reconnectIn(0));
  connect();
}
