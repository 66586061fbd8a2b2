// Energy and headway against the plan.

import { request } from "../common/api.js";
import { byId, el, empty, redraw } from "../common/dom.js";
import { throttled } from "../common/feed.js";
import { fixed, signed } from "../common/words.js";
import { showTile } from "./tiles.js";

const REFRESH_MS = 1000;
const OVER_PLAN = 0.05; // more than this share of energy is marked

export function showAgainstPlan(feed) {
  const refresh = throttled(async () => {
    try {
      const [energy, headway] = await Promise.all([request("/energy"), request("/headway")]);
      showEnergy(feed.railway, energy);
      showHeadway(feed.railway, headway);
    } catch {
      // Between two runs there are no figures, and lost contact is announced above the page.
    }
  }, REFRESH_MS);
  feed.on("state", refresh);
}

function showEnergy(railway, { legs, energy_kwh, regenerated_kwh }) {
  const planned = legs.filter((leg) => leg.planned_energy_kwh);
  const total = (key) => planned.reduce((sum, leg) => sum + leg.runs * leg[key], 0);
  const excess = planned.length ? total("energy_kwh") / total("planned_energy_kwh") - 1 : null;
  const against = excess === null ? "" : `${signed(100 * excess, 1)} % on plan, `;
  const detail = `${against}${fixed(regenerated_kwh)} regen.`;
  showTile("energy", `${fixed(energy_kwh)} kWh`, detail, excess > OVER_PLAN && "warning");

  const rows = legs.map((leg) => {
    const over = leg.planned_energy_kwh ? leg.energy_kwh / leg.planned_energy_kwh - 1 : null;
    return {
      name: `${railway.heading(leg.to_station)}to ${railway.placeName(leg.to_station)}`,
      value: leg.energy_kwh,
      plan: leg.planned_energy_kwh,
      words: [fixed(leg.energy_kwh, 1), over === null ? "" : `${signed(100 * over)} %`],
      marked: over > OVER_PLAN,
    };
  });
  showBars(byId("energy"), rows, "No train has finished a leg yet");
}

function showHeadway(railway, { stations, min_headway_s, planned_headway_s: plan }) {
  const detail = `the plan allows ${fixed(plan)} s`;
  showTile("headway", min_headway_s === null ? "–" : `${fixed(min_headway_s)} s`, detail);
  const rows = stations
    .filter(({ last_headway_s }) => last_headway_s !== null)
    .map(({ station, last_headway_s: value }) => ({
      name: railway.heading(station) + railway.placeName(station),
      value,
      plan,
      words: [fixed(value), plan === null ? "" : `${signed(value - plan)} s`],
      marked: value < plan - 1,
    }));
  showBars(byId("headway"), rows, "No two trains have left a station yet");
}

function showBars(node, rows, otherwise) {
  const most = 1.05 * Math.max(...rows.flatMap(({ value, plan }) => [value, plan ?? 0]));
  const share = (value) => `${((100 * value) / most).toFixed(1)}%`;
  const bar = ({ name, value, plan, words, marked }) =>
    el(
      "li",
      { class: marked && "marked" },
      el("span", { title: name }, name),
      el(
        "span",
        { class: "bar" },
        el("i", { style: `width: ${share(value)}` }),
        plan && el("u", { style: `left: ${share(plan)}` }),
      ),
      el("b", {}, words[0]),
      el("span", {}, marked && "▲ ", words[1]),
    );
  redraw(node, rows, () => (rows.length ? rows.map(bar) : empty(otherwise)));
}
