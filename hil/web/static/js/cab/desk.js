// The driver's desk, and its line to the bench. The bench brakes a train whose desk falls silent.

import { patiently } from "../common/api.js";
import { notify } from "../common/shell.js";

const POWER_NOTCHES = 4;
const BRAKE_NOTCHES = 8;
const HEARTBEAT_MS = 200;
const WARN_AFTER_S = 25; // with no control touched while moving
const LET_GO_AFTER_S = 30; // then ATP gives three seconds more

const steps = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** From full power down to full service brake. */
export const NOTCHES = [
  ...steps(POWER_NOTCHES)
    .reverse()
    .map((n) => ({ name: `P${n}`, handle: n / POWER_NOTCHES })),
  { name: "Coast", handle: 0 },
  ...steps(BRAKE_NOTCHES).map((n) => ({ name: `B${n}`, handle: -n / BRAKE_NOTCHES })),
];

export function nearestNotch(handle) {
  const misses = NOTCHES.map((notch) => Math.abs(notch.handle - handle));
  return misses.indexOf(Math.min(...misses));
}

export class Desk {
  number = null;
  taken = false;
  #controls = null; // as the driver has set them; null until they have been read from the train
  #unsent = {};
  #sending = false;
  #touchedAt = 0;

  constructor(feed) {
    this.feed = feed;
    feed.on("layout", () => (this.#controls = null));
    feed.on("event", ({ kind, train }) => {
      if (kind === "cab_lost" && train === this.number) this.taken = false;
    });
    feed.on("state", () => this.#follow());
    setInterval(() => this.#beat(), HEARTBEAT_MS);
  }

  get train() {
    return this.feed.state?.trains.find(({ train }) => train === this.number);
  }

  get doorsWanted() {
    return this.taken && this.#controls?.open_doors;
  }

  get vigilanceDue() {
    return this.taken && this.feed.state.t_s - this.#touchedAt > WARN_AFTER_S;
  }

  take() {
    [this.taken, this.#controls] = [true, null];
    this.#follow();
  }

  leave() {
    this.feed.send({ cab: null });
    [this.taken, this.#unsent] = [false, {}];
  }

  /** Touching any control also acknowledges the vigilance device. */
  work(controls = {}) {
    if (!this.taken || !this.#controls) return;
    this.#touchedAt = this.feed.state.t_s;
    this.#set({ ...controls, vigilance: true });
  }

  /** Positive is towards power. */
  step(notches) {
    const notch = NOTCHES[nearestNotch(this.#controls?.handle) - notches];
    this.work(notch && { handle: notch.handle });
  }

  toggleDoors() {
    this.work({ open_doors: !this.doorsWanted });
  }

  /** A hidden tab's timers are slowed, so each state is answered too. */
  #beat() {
    if (this.taken && !this.feed.send({ cab: this.number })) this.taken = false;
  }

  #follow() {
    const train = this.train;
    this.#beat();
    if (!this.taken || !train) return;
    if (!this.#controls) {
      this.#controls = {};
      this.work({ handle: train.handle, open_doors: train.doors_open });
    }
    if (train.speed_kmh < 0.1 || train.mode === "ato") this.work();
    else if (this.feed.state.t_s - this.#touchedAt > LET_GO_AFTER_S)
      this.#set({ vigilance: false });
  }

  /** The mode and the reset button are not remembered, since the bench changes them too. */
  #set({ mode, reset, ...held }) {
    const moved = Object.entries(held).filter(([name, value]) => this.#controls[name] !== value);
    Object.assign(this.#controls, held);
    Object.assign(this.#unsent, Object.fromEntries(moved), mode && { mode }, reset && { reset });
    this.#send();
  }

  /** One command at a time, so that they arrive in order and a fast hand makes no queue. */
  async #send() {
    if (this.#sending || !Object.keys(this.#unsent).length) return;
    const command = { do: "cab", train: this.number, ...this.#unsent };
    [this.#sending, this.#unsent] = [true, {}];
    try {
      await patiently(() => this.taken && this.feed.ask(command));
    } catch (refusal) {
      notify(`the desk is out of use: ${refusal.message}`);
      this.leave();
    }
    this.#sending = false;
    this.#send();
  }
}
