// Alarms and events, newest first. Routine events do not push a recent alarm out of sight.

import { request } from "./api.js";
import { el, empty, redraw, set } from "./dom.js";
import { throttled } from "./feed.js";
import { actionWords, clock, sentence } from "./words.js";

const MOST_KEPT = 100; // of alarms, and of other entries
const PINNED_S = 120;
const ALARMS = ["emergency_brake", "cab_lost", "link_lost", "time_out", "out_of_sequence"];
const WARNINGS = ["intervention", "link_noise", "ran_through"];

function grade({ kind, safety }) {
  if (safety) return ["alarm", "Safety"];
  if (safety === false) return ["warning", "Service"];
  if (ALARMS.includes(kind)) return ["alarm", "Alarm"];
  if (WARNINGS.includes(kind)) return ["warning", "Warning"];
  return { order: ["order", "Order"], fault: ["order", "Fault"] }[kind] ?? ["", ""];
}

export function logLine(entry, stations) {
  const [level, word] = grade(entry);
  const ended = entry.action?.active === false ? " (ended)" : "";
  const words = entry.action
    ? actionWords(entry.action, stations) + ended
    : sentence(entry.message);
  const badge = word && el("b", { class: `chip ${level}` }, word);
  return el("li", {}, el("time", {}, clock(entry.t_s)), el("span", {}, badge, words));
}

/** Injected faults are shown only if asked for: a trainee has to find them from their signs. */
export function showLog(feed, list, { faults = false, alarmsOnly = () => false } = {}) {
  let entries = [];
  const isAlarm = (entry) => ["alarm", "warning"].includes(grade(entry)[0]);
  const draw = throttled(() => {
    const isPinned = (entry) =>
      grade(entry)[0] === "alarm" && feed.state?.t_s < entry.t_s + PINNED_S;
    const shown = entries.filter((entry) => isAlarm(entry) || !alarmsOnly());
    const [pinned, rest] = [shown.filter(isPinned), shown.filter((entry) => !isPinned(entry))];
    const line = (entry) =>
      set(logLine(entry, feed.railway.stations), { class: isPinned(entry) && "pinned" });
    redraw(list, [pinned, rest], () =>
      shown.length ? [...pinned, ...rest].map(line) : empty("Nothing to report"),
    );
  }, 300);

  function add(...news) {
    const wanted = news.filter(({ kind }) => kind !== "cab" && (faults || kind !== "fault"));
    const once = new Map([...wanted, ...entries].map((each) => [each.t_s + each.message, each]));
    const all = [...once.values()].sort((a, b) => b.t_s - a.t_s);
    const newest = (alarm) => all.filter((each) => isAlarm(each) === alarm).slice(0, MOST_KEPT);
    const kept = new Set([...newest(true), ...newest(false)]);
    entries = all.filter((each) => kept.has(each));
    draw();
  }

  feed.on("layout", async ({ epoch }) => {
    entries = [];
    const past = await Promise.all([request("/events?limit=2000"), request("/violations")]);
    if (epoch === feed.railway.epoch) add(...past.flat().reverse());
  });
  feed.on("state", draw);
  feed.on("event", add);
  feed.on("violation", add);
  return draw;
}
