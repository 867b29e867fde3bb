// A tablet that is not paired answers as a student, for itself alone.
import { explained, getJson, request } from "../api.js";
import { ask, tell } from "../dom.js";

export const ownStatus = () => (localStorage.student ? getJson("api/replay/students/me") : { name: null });

// Resolves to whether it has a place in the class.
export async function join() {
  const answer = await ask("join");
  if (!answer) return false;
  try {
    localStorage.student = (await request("POST", "api/replay/students", answer)).token;
    return true;
  } catch (error) {
    tell(explained(error));
    return false;
  }
}

export async function answerAsStudent(body) {
  tell("");
  try {
    if ((await ownStatus()).name || (await join())) await request("POST", "api/replay/students/answer", body);
  } catch (error) {
    tell(explained(error));
  }
}
