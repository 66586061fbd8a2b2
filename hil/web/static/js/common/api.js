// Requests to the server, with the token that the page was opened with.

const TIMED_OUT = 504; // the bench was busy, and has not carried the command out
const MOST_TRIES = 5;

const query = new URLSearchParams(location.search);
if (query.has("token")) {
  sessionStorage.setItem("token", query.get("token"));
  query.delete("token"); // so that it is not left on a wall screen
  history.replaceState(null, "", location.pathname + (query.size ? `?${query}` : ""));
}
const token = sessionStorage.getItem("token");

export const asked = (name) => query.get(name);

export class Refusal extends Error {
  constructor(status, cause) {
    super(cause);
    this.status = status;
  }
}

/** For a link or a socket, which can carry no header. */
export function withToken(path) {
  const url = new URL(path, location.href);
  if (token) url.searchParams.set("token", token);
  return url.href;
}

export async function request(path, body) {
  const response = await fetch(`/api/v1${path}`, {
    headers: token ? { authorization: `Bearer ${token}` } : {},
    ...(body && { method: "POST", body: JSON.stringify(body) }),
  });
  const answer = await response.json();
  if (!response.ok) throw new Refusal(response.status, answer.detail);
  return answer;
}

export async function patiently(attempt) {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (error.status !== TIMED_OUT || tries === MOST_TRIES) throw error;
    }
  }
}

export const command = (action) => patiently(() => request("/commands", action));
