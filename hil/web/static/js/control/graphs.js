// The train graph, and one train's speed against the staircase of codes.

import { request } from "../common/api.js";
import { Chart, shortened } from "../common/chart.js";
import { byId, write } from "../common/dom.js";
import { throttled } from "../common/feed.js";
import { clock, fixed } from "../common/words.js";

const WINDOW_S = 900;
const POINT_EVERY_S = 0.5;
const REDRAW_MS = 500;
const STAIRCASE_M = 4000;

/** Each train's recent {t_s, x_m, speed_kmh, signal_code_kmh}, oldest first. */
function keepTrails(feed) {
  const trails = new Map();
  feed.on("layout", async ({ epoch }) => {
    trails.clear();
    const { columns, rows } = await request("/history");
    if (epoch !== feed.railway.epoch) return;
    const points = rows.map((row) => Object.fromEntries(columns.map((key, i) => [key, row[i]])));
    for (const train of new Set(points.map((point) => point.train))) {
      const since = trails.get(train) ?? [];
      const isEarlier = (point) => point.train === train && !(point.t_s >= since[0]?.t_s);
      trails.set(train, [...points.filter(isEarlier), ...since]);
    }
  });
  feed.on("state", ({ t_s, trains }) => {
    for (const { train, x_m, speed_kmh, signal_code_kmh } of trains) {
      const trail = trails.get(train) ?? trails.set(train, []).get(train);
      if (t_s < trail.at(-1)?.t_s + POINT_EVERY_S) continue;
      trail.push({ t_s, x_m, speed_kmh, signal_code_kmh });
    }
    for (const [train, trail] of trails) {
      const kept = trail.findIndex((point) => point.t_s >= t_s - WINDOW_S);
      if (kept < 0) trails.delete(train);
      else trail.splice(0, kept);
    }
  });
  return trails;
}

export function showGraphs(feed, chosenTrain) {
  const trails = keepTrails(feed);
  const graphs = [trainGraph(feed, trails), staircase(feed, trails)];
  const draw = () => feed.state && graphs.forEach((graph) => graph(chosenTrain()));
  feed.on("state", throttled(draw, REDRAW_MS));
}

function trainGraph(feed, trails) {
  let until = WINDOW_S;
  const stops = () => feed.railway.places.map((place) => place.stop_m);
  // Always the same end of a train, so that one which turns back does not jump by its length.
  const outerEnd = (x_m) =>
    feed.railway.chainage(x_m) + feed.railway.track(x_m) * feed.railway.train.length_m;
  const chart = new Chart(
    byId("train-graph"),
    { range: () => [until - WINDOW_S, until], label: clock, steps: [60, 120, 180, 300, 600] },
    {
      range: () => [stops()[0] - feed.railway.train.length_m, stops().at(-1)],
      ticks: (plot) => legible(stops(), plot),
      label: (stop) => shortened(feed.railway.places[stops().indexOf(stop)]?.name ?? "", 13),
      size: 6.4,
    },
  );
  return (chosen) => {
    until = Math.max(WINDOW_S, feed.state.t_s);
    const line = ([train, trail]) => ({
      points: trail.map(({ t_s, x_m }) => [t_s, Math.min(outerEnd(x_m), stops().at(-1))]),
      colour: train === chosen ? "accent" : "text",
      width: train === chosen ? 2.8 : 1.2,
      tag: String(train),
    });
    chart.show([...trails].map(line));
  };
}

/** Leaves out the stops whose names would be written over another's. */
function legible(stops, plot) {
  const least = ((stops.at(-1) - stops[0]) * plot.axes[1].font[1]) / plot.bbox.height;
  const kept = [];
  for (const stop of stops) if (!(stop - kept.at(-1) < least)) kept.push(stop);
  return kept;
}

function staircase(feed, trails) {
  let span = [0, 1];
  const stations = () =>
    feed.railway.stations.filter((s) => span[0] <= s.stop_m && s.stop_m <= span[1]);
  const nameAt = (x) => {
    const station = feed.railway.stations.find(({ stop_m }) => stop_m === x);
    return station ? shortened(feed.railway.placeName(station.station), 13) : "";
  };
  const chart = new Chart(
    byId("staircase"),
    { range: () => span, ticks: () => stations().map(({ stop_m }) => stop_m), label: nameAt },
    { range: () => [0, feed.railway.codes_kmh[0] * 1.08], label: (v) => fixed(v), size: 2.2 },
  );
  return (chosen) => {
    const { railway, state } = feed;
    const train = state.trains.find((each) => each.train === chosen);
    write(byId("staircase-train"), train ? `Train ${chosen}, km/h` : "");
    if (!train) return chart.show([]);
    const [first, last] = railway.extent(railway.track(train.x_m));
    const from = Math.max(first, Math.min(train.x_m - 0.6 * STAIRCASE_M, last - STAIRCASE_M));
    span = [from, Math.min(last, from + STAIRCASE_M)];

    const behind = thisJourney([...(trails.get(chosen) ?? []), train]);
    const steps = (key, blocks) => blocks.map((block) => [block.start_m, block[key]]);
    const ahead = steps(
      "signal_code_kmh",
      state.blocks.filter((b) => b.start_m > train.x_m),
    );
    const heard = codesHeard(behind, state.blocks);
    const ended = (points) => [...points, [railway.end_m + 1, points.at(-1)[1]]];
    const running = steps("running_code_kmh", state.blocks);
    chart.show([
      {
        points: ended([...heard, ...ahead]),
        colour: "warning",
        width: 1.6,
        stepped: true,
        fill: true,
      },
      { points: ended(running), colour: "text", width: 1.2, dash: [4, 4], stepped: true },
      { points: behind.map((p) => [p.x_m, p.speed_kmh]), colour: "accent", width: 2.8 },
    ]);
  };
}

/** The latest points whose positions rise: one for each stand, and none from an earlier lap. */
function thisJourney(trail) {
  const points = [];
  for (const point of trail.toReversed()) {
    if (point.x_m > points.at(-1)?.x_m + 50) break;
    if (!(point.x_m >= points.at(-1)?.x_m)) points.push(point);
  }
  return points.reverse();
}

/** In a fast run the points are far apart, so the first in each block is moved back to its joint. */
function codesHeard(points, blocks) {
  return points.map(({ x_m, signal_code_kmh }, index) => {
    const joint = blocks.findLast((block) => block.start_m <= x_m)?.start_m;
    return [joint > points[index - 1]?.x_m ? joint : x_m, signal_code_kmh];
  });
}
