// What the driver sees of the line: the codes and gradients ahead, and the stop mark.

import { Chart } from "../common/chart.js";
import { byId, set, write } from "../common/dom.js";
import { fixed } from "../common/words.js";

const AHEAD_M = 1000;
const GAUGE_M = [30, -5]; // from the stop, at the gauge's two ends
const BRAKING_AID_M = 500;

export function lineAhead(feed) {
  const ticks = () => [0, 200, 400, 600, 800, AHEAD_M];
  const x = { range: () => [0, AHEAD_M], ticks, label: (metres) => `${metres} m` };
  const y = { range: () => [0, feed.railway.codes_kmh[0] * 1.1], size: 2.4 };
  const chart = new Chart(byId("ahead"), x, y);

  return (train) => {
    const { railway, state } = feed;
    const blocks = state.blocks.slice(train.block - 1);
    const steps = (key) => [
      ...blocks.map((block) => [block.start_m - train.x_m, block[key]]),
      [railway.end_m - train.x_m + 1, blocks.at(-1)[key]],
    ];
    const post = (metres, share) =>
      metres > 0 && metres < AHEAD_M
        ? [
            [metres, 0],
            [metres + 0.01, share * railway.codes_kmh[0]],
          ]
        : [];
    chart.show([
      {
        points: steps("signal_code_kmh"),
        colour: "warning",
        width: 1.8,
        stepped: true,
        fill: true,
      },
      {
        points: steps("running_code_kmh"),
        colour: "text",
        width: 1.2,
        dash: [4, 4],
        stepped: true,
      },
      { points: post(train.to_stop_m, 0.25), colour: "accent", width: 3, tag: "Stop" },
      { points: post(train.authority_m, 0.45), colour: "alarm", width: 3, tag: "End of authority" },
    ]);
    const here = railway.gradients.find(
      ({ from_m, to_m }) => from_m <= train.x_m && train.x_m < to_m,
    );
    const slope = here?.gradient_permille ?? 0;
    write(
      byId("gradient"),
      slope ? `${fixed(Math.abs(slope))} ‰ ${slope > 0 ? "up" : "down"}` : "level",
    );
  };
}

export function showStop({ railway, state }, train) {
  const { to_stop_m: metres, next_station: next, speed_kmh } = train;
  write(byId("next-stop"), next ? railway.placeName(next) : "End of the line");
  write(
    byId("distance"),
    fixed(metres, Math.abs(metres) < 10 ? 2 : Math.abs(metres) < 100 ? 1 : 0),
  );
  const share = (GAUGE_M[0] - (metres ?? Infinity)) / (GAUGE_M[0] - GAUGE_M[1]);
  byId("nose").style.width = `${100 * Math.min(Math.max(share, 0), 1)}%`;

  const aided = metres > 0 && metres < BRAKING_AID_M && speed_kmh > 0.1;
  write(byId("rate-needed"), aided ? fixed((speed_kmh / 3.6) ** 2 / (2 * metres), 2) : "–");
  write(byId("rate"), train.a_ms2 < -0.005 ? fixed(-train.a_ms2, 2) : "–");

  const isThisLeg = (leg) => leg.train === train.train && leg.to_station === next;
  const leg = state.training?.timetable?.find(isThisLeg);
  const due = leg && (train.under_way ? leg.arrived_s : leg.departed_s);
  set(byId("due-row"), { hidden: !leg });
  write(byId("due-what"), train.under_way ? "Due to arrive" : "Due to leave");
  const spare = fixed(Math.abs(due - state.t_s));
  if (leg) write(byId("due"), due < state.t_s ? `${spare} s ago` : `in ${spare} s`);
}
