// The debrief of one attempt: `?number=` on the rig that is running, or `?run=` from the store.

import { asked, command, request } from "./common/api.js";
import { Chart, shortened } from "./common/chart.js";
import { byId, el, empty, set, table, write } from "./common/dom.js";
import { logLine } from "./common/log.js";
import { showScores, verdictChip } from "./common/scores.js";
import { showShell } from "./common/shell.js";
import { clock, counted, fixed, sentence, signed } from "./common/words.js";

showShell();
try {
  show(await fetchDebrief());
} catch (error) {
  byId("report").replaceWith(empty(sentence(error.message)));
}

async function fetchDebrief() {
  const nothing = new Error("No exercise has been scored here yet.");
  if (asked("run")) {
    const { result } = await request(`/runs/${encodeURIComponent(asked("run"))}`);
    if (!result?.debrief) throw nothing;
    return result.debrief;
  }
  const debriefs = (await request("/state")).training?.debriefs ?? [];
  if (!debriefs.length) throw nothing;
  set(byId("attempts"), { hidden: false });
  showScores(byId("scores"), debriefs);
  return command({ do: "debrief", number: Number(asked("number") ?? debriefs.at(-1).number) });
}

function show(report) {
  const { name, role, score, verdict, duration_s, rewinds, share_done, failures, tasks } = report;
  set(byId("report"), { hidden: false });
  write(byId("name"), name);
  write(byId("score"), score);
  byId("verdict").append(verdictChip(verdict));
  const facts = [
    sentence(role),
    `took ${clock(duration_s)}`,
    rewinds && `went back ${counted(rewinds, "time")}`,
    share_done < 1 &&
      `${fixed(100 * share_done)} % of the legs were run, and the score is scaled by that`,
  ];
  write(byId("facts"), facts.filter(Boolean).join(" · "));
  write(byId("task"), report.briefing);
  const unnamed = failures.filter((failure) => !tasks.some((task) => failure.endsWith(task.name)));
  byId("findings").append(
    ...tasks.map(({ name, done }) => finding(done, name)),
    ...unnamed.map((failure) => finding(false, sentence(failure))),
  );
  byId("marks").append(...report.marks.map(mark));
  byId("legs").append(report.legs.length ? legTable(report) : empty("No leg was finished"));
  byId("log").append(...report.log.map((entry) => logLine(entry, report.stations)));
  (role === "driver" ? speedChart : timeChart)(report);
}

function finding(good, words) {
  return el(
    "li",
    {},
    el("b", { class: `chip ${good ? "good" : "alarm"}` }, good ? "✓" : "✕"),
    words,
  );
}

function mark({ measure, weight, points, found, rule }) {
  return el(
    "li",
    { class: "panel", "data-measure": measure },
    el("header", {}, el("h2", {}, measure), `${weight} % of the score`),
    el("b", {}, fixed(points)),
    el("i", { class: "meter", style: `--points: ${points}%` }),
    el("p", {}, sentence(found)),
    el("small", {}, sentence(rule)),
  );
}

function legTable({ legs }) {
  const timed = (leg, key) => `${clock(leg[key])} (${signed(leg[key] - leg.model[key])} s)`;
  const row = (leg) => [
    leg.train,
    leg.to,
    timed(leg, "departed_s"),
    timed(leg, "arrived_s"),
    leg.stop_error_m === null ? "ran through" : `${signed(leg.stop_error_m, 2)} m`,
    `${fixed(leg.energy_kwh, 1)} (${fixed(leg.model.energy_kwh, 1)})`,
  ];
  return table(["Train", "To", "Left", "Arrived", "Stop", "kWh (ATO)"], legs.map(row));
}

/** The axis of positions, over the part of the line that was run. */
function stationAxis({ stations, traces }) {
  const positions = traces.flatMap(({ model }) => [Math.min(...model.x_m), Math.max(...model.x_m)]);
  const span = [Math.min(...positions) - 20, Math.max(...positions) + 20];
  const stops = stations.map(({ stop_m }) => stop_m);
  return {
    range: () => span,
    ticks: () => stops.filter((stop) => span[0] <= stop && stop <= span[1]),
    label: (stop) => shortened(stations[stops.indexOf(stop)].name, 13),
  };
}

/** Pairs of two columns, with one for each value of the first. */
function pairs(trace, x, y) {
  return [...new Map(trace[x].map((value, index) => [value, trace[y][index]]))].sort(
    ([a], [b]) => a - b,
  );
}

function speedChart(report) {
  const [{ trainee, model }] = report.traces;
  const top = 1.08 * Math.max(...model.signal_code_kmh, ...trainee.speed_kmh);
  write(byId("chart-title"), "Speed, km/h");
  new Chart(byId("chart"), stationAxis(report), { range: () => [0, top], size: 3 }).show([
    {
      points: pairs(trainee, "x_m", "signal_code_kmh"),
      colour: "warning",
      width: 1.6,
      stepped: true,
      fill: true,
    },
    { points: pairs(model, "x_m", "speed_kmh"), colour: "text", width: 1.4, dash: [4, 4] },
    { points: pairs(trainee, "x_m", "speed_kmh"), colour: "accent", width: 2.8 },
  ]);
}

function timeChart(report) {
  const until = Math.max(report.duration_s, ...report.traces.map(({ model }) => model.t_s.at(-1)));
  write(byId("chart-title"), "Train graph");
  set(byId("code-key"), { hidden: true });
  const time = { range: () => [0, until], label: clock, steps: [30, 60, 120, 300, 600, 1800] };
  new Chart(byId("chart"), time, { ...stationAxis(report), size: 6.4 }).show(
    report.traces.flatMap(({ train, trainee, model }) => [
      { points: pairs(model, "t_s", "x_m"), colour: "text", width: 1.4, dash: [4, 4] },
      { points: pairs(trainee, "t_s", "x_m"), colour: "accent", width: 2.8, tag: String(train) },
    ]),
  );
}
