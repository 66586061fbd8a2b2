// The row of figures that says at a glance whether all is well.

import { byId, set, write } from "../common/dom.js";
import { condition, counted, fixed, spaced } from "../common/words.js";

const BAD_FRAMES = ["garbage", "bad_length", "bad_crc", "bad_counter", "bad_value"];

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
  const troubles = [braked, checked].filter(Boolean).join(" · ");
  showTile("trains", trains.length, troubles || "none checked or held", braked && "alarm");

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
  showTile("timing", value, `p99: ${late} ms late, ${work} ms work`, timing.overruns && "warning");
}

function showRecording({ recording, mqtt, dropped }) {
  const lost = Object.entries(dropped).map(([what, count]) => `${count} ${spaced(what)}`);
  const notes = [
    recording?.error,
    mqtt && `MQTT ${mqtt}`,
    lost.length ? `dropped: ${lost.join(", ")}` : "nothing dropped",
  ];
  const value = !recording ? "Off" : recording.error ? "Failing" : `Run ${recording.run ?? "…"}`;
  const level = recording?.error ? "alarm" : mqtt && mqtt !== "connected" && "warning";
  showTile("recording", value, notes.filter(Boolean).join(" · "), level);
}
