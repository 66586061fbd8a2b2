// The row of figures that says at a glance whether all is well.

import { byId, set, write } from "../common/dom.js";
import { condition, counted, fixed, spaced } from "../common/words.js";

const BAD_FRAMES = ["garbage", "bad_length", "bad_crc", "bad_counter", "bad_value"];
const USUAL_OVERRUNS = 0.01; // of the steps. Every one is counted, but so few raise no warning

const sum = (rows, key) => rows.reduce((total, row) => total + (row[key] ?? 0), 0);

export function showTile(name, value, detail, level) {
  const tile = byId(`tile-${name}`);
  set(tile, { class: `tile ${level || ""}`, title: detail });
  write(tile.querySelector("b"), value);
  write(tile.querySelector("small"), detail);
}

export function showTiles({ trains, findings, health }) {
  const at = (level) => trains.filter((train) => condition(train)[0] === level).length;
  const braked = at("alarm") ? `${at("alarm")} with emergency brake` : "";
  const checked = at("warning") ? `${at("warning")} checked or held` : "";
  showTile("trains", trains.length, braked || checked || "none checked or held", braked && "alarm");

  const safety = findings.safety ? counted(findings.safety, "violation") : "No violation";
  const service = `${counted(findings.service, "lapse")} from normal running`;
  showTile("safety", safety, service, findings.safety && "alarm");
  showLinks(health.links);
  showTiming(health.timing);
  showRecording(health);
}

function showLinks(links) {
  if (!links.length) return showTile("links", "Direct", "every unit is in memory");
  const timeouts = sum(links, "timeouts");
  const bad = BAD_FRAMES.reduce((total, key) => total + sum(links, key), 0);
  const names = links.map(({ name }) => name).join(", ");
  const detail = `${names}: ${sum(links, "received").toLocaleString("en")} frames in, ${bad} bad`;
  const value = timeouts ? counted(timeouts, "time-out") : bad ? "Noisy" : "Healthy";
  showTile("links", value, detail, timeouts ? "alarm" : bad && "warning");
}

function showTiming(timing) {
  if (!timing) return showTile("timing", "Lock-step", "not tied to the wall clock");
  const [late, work] = [timing.late_p99_us, timing.work_p99_us].map((us) => fixed(us / 1000, 1));
  const value = timing.overruns ? counted(timing.overruns, "overrun") : "On time";
  const level = timing.overruns > USUAL_OVERRUNS * timing.steps && "warning";
  showTile("timing", value, `p99: ${late} ms late, ${work} ms work`, level);
}

function showRecording({ recording, mqtt, dropped }) {
  const named = (what) => (what === "stream_states" ? "screen updates" : spaced(what));
  const lost = Object.entries(dropped).map(([what, count]) => `${count} ${named(what)}`);
  const notes = [
    recording?.error,
    mqtt && `MQTT ${mqtt}`,
    lost.length ? `dropped: ${lost.join(", ")}` : "nothing dropped",
  ];
  const value = !recording ? "Off" : recording.error ? "Failing" : `Run ${recording.run ?? "…"}`;
  const level = recording?.error ? "alarm" : mqtt && mqtt !== "connected" && "warning";
  showTile("recording", value, notes.filter(Boolean).join(" · "), level);
}
