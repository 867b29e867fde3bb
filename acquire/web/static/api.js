// Requests to the daemon.
const PATIENCE_MS = 20000;
let line;

// So that a change meant for this line is refused once the job has gone on to another.
export const workingOn = (name) => (line = name);

export async function request(method, path, body) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = isJson ? { "Content-Type": "application/json" } : {};
  if (localStorage.token) headers.Authorization = `Bearer ${localStorage.token}`;
  if (localStorage.student) headers["X-Student"] = localStorage.student;
  if (line) headers["X-Line"] = encodeURIComponent(line);
  const response = await fetch(path, {
    method,
    headers,
    body: isJson ? JSON.stringify(body) : body,
    signal: isJson ? AbortSignal.timeout(PATIENCE_MS) : undefined,
  });
  const answer = response.status === 204 ? {} : await response.json().catch(() => ({}));
  if (response.ok) return answer;
  const { detail = `Spreadwatch could not do that (${response.status}).` } = answer;
  const message = Array.isArray(detail) ? `${detail[0].loc.at(-1)}: ${detail[0].msg}.` : detail;
  throw Object.assign(new Error(message), { status: response.status });
}

export const getJson = (path) => request("GET", path);

// A view's data, or `{ reason }` if there is nothing of the kind. Blank parameters are left out.
export async function fetched(path, query = {}) {
  const given = Object.entries({ ...query, or_reason: 1 }).filter(([, one]) => one != null);
  try {
    return await getJson(`api/${path}?${new URLSearchParams(given)}`);
  } catch (error) {
    if (error.status === 422) return { reason: error.message }; // a typed number is out of range
    throw error;
  }
}

export const explained = (error) =>
  error.status ? error.message : "There was no answer. Check that it was done, or try again.";

// Runs one `task` at a time. Calls that come meanwhile become a single further run.
export function latestOnly(task) {
  let running = false;
  let again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    while (again) {
      again = false;
      // A lost connection has its own banner, and the next state tries again.
      await task().catch(console.warn);
    }
    running = false;
  };
}
