// The live run: one WebSocket, opened again whenever it closes.

import { Refusal, request, withToken } from "./api.js";
import { Railway } from "./railway.js";

const RETRY_MS = 1000;
const STALE_MS = 3000;

/** Tells its listeners of each kind of message, of `role`, and of `contact` being made or lost. */
export class Feed {
  role = "viewer";
  railway = null;
  state = null;
  ending = null;
  #listeners = new Map();
  #waiting = new Map();
  #socket = null;
  #sent = 0;
  #silence = 0;
  #trouble = "Connecting to the bench…";

  on(kind, listener) {
    this.#listeners.set(kind, [...(this.#listeners.get(kind) ?? []), listener]);
  }

  may(role) {
    return this.role === role || this.role === "instructor";
  }

  /** Why the picture cannot be trusted, or "". */
  get trouble() {
    return this.#trouble;
  }

  async open() {
    try {
      this.role = (await request("")).role;
    } catch (error) {
      const refused = error instanceof Refusal;
      return this.#lose(refused ? `Refused: ${error.message}` : undefined, !refused);
    }
    this.#tell("role", this.role);
    this.#socket = new WebSocket(withToken("/api/v1/stream").replace(/^http/, "ws"));
    this.#socket.onmessage = ({ data }) => this.#take(JSON.parse(data));
    this.#socket.onclose = () => this.#lose();
  }

  send(message) {
    const open = this.#socket?.readyState === WebSocket.OPEN;
    if (open) this.#socket.send(JSON.stringify(message));
    return open;
  }

  /** A command over the socket, so that the bench knows whose cab it comes from. */
  ask(command) {
    return new Promise((resolve, reject) => {
      const id = ++this.#sent;
      if (this.send({ id, command })) this.#waiting.set(id, { resolve, reject });
      else reject(new Refusal(0, "there is no contact with the bench"));
    });
  }

  #take(message) {
    if (message.type === "outcome") return this.#answer(message);
    if (message.type === "layout") {
      [this.railway, this.state, this.ending] = [new Railway(message), null, null];
    } else if (message.type === "result") {
      this.ending = message;
    } else if (message.type === "state") {
      if (message.t_s === null) return this.#tell("lobby", message);
      if (message.epoch !== this.railway?.epoch) return;
      this.state = message;
      this.#hear();
    }
    this.#tell(message.type, message);
  }

  #answer(outcome) {
    const waiting = this.#waiting.get(outcome.id);
    this.#waiting.delete(outcome.id);
    if (outcome.status === 200) waiting?.resolve(outcome);
    else waiting?.reject(new Refusal(outcome.status, outcome.detail));
  }

  #hear() {
    clearTimeout(this.#silence);
    const stale = () => this.#report("The bench is silent. What you see is out of date.");
    this.#silence = setTimeout(stale, STALE_MS);
    this.#report("");
  }

  #lose(cause = "No contact with the bench. What you see is out of date.", retry = true) {
    clearTimeout(this.#silence);
    for (const id of this.#waiting.keys()) this.#answer({ id, status: 0, detail: cause });
    this.#report(cause);
    if (retry) setTimeout(() => this.open(), RETRY_MS);
  }

  #report(trouble) {
    if (trouble && this.ending) {
      const { verdict, waived } = this.ending;
      const butFor = waived?.length ? `, with ${waived.length} waived: see the run's report` : "";
      trouble = `The run has ended. Verdict: ${verdict}${butFor}.`;
    }
    if (trouble === this.#trouble) return;
    this.#trouble = trouble;
    this.#tell("contact", trouble);
  }

  #tell(kind, news) {
    for (const listener of this.#listeners.get(kind) ?? []) listener(news);
  }
}

/** `work`, at most once in `everyMs`. The last call is never lost. */
export function throttled(work, everyMs) {
  let [timer, doneAt] = [null, -Infinity];
  const run = () => {
    [timer, doneAt] = [null, performance.now()];
    work();
  };
  return () => {
    timer ??= setTimeout(run, Math.max(0, doneAt + everyMs - performance.now()));
  };
}
