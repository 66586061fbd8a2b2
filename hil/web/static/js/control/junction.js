// A terminal or a loop on the track diagram: its points, its two platforms, and the routes over them.

import { set, svg, write } from "../common/dom.js";

const LOOP_OFFSET = 1.8; // from the main line to a loop's second platform
const MOVING_S = 10; // points undetected for longer than this are shown as failed
const BLADE_GAP = 0.35; // the share of a leg that is left out while the points lie against it

export class Junction {
  constructor(strip, yard) {
    const { railway } = strip;
    const track = railway.track(railway.stations[yard.arrival - 1].stop_m);
    const [entry, rear, front, exit] = railway.yardChainages(yard).map((x) => strip.x(x));
    const [y, outward] = [strip.tracks[track], strip.outward(track)];
    const terminal = yard.kind === "terminal";
    const y2 = terminal ? strip.tracks[1 - track] : y + outward * LOOP_OFFSET;
    this.yard = yard.yard;
    this.isInPlatform = (x) => (x - rear) * (x - front) <= 0;
    this.berths = [y, y2].map((rail) => [(rear + front) / 2, rail]);

    // Each set of points is its toe, where its normal and reverse legs end, and its label's side.
    const middle = (entry + rear) / 2;
    const scissors = (x, rail, side) => [[x, rail], [middle, rail], [middle, (y + y2) / 2], side];
    const turnout = (toe, heel) => [[toe, y], [heel, y], [heel, y2], -outward];
    const layout = terminal
      ? [
          [entry, y, outward],
          [rear, y, outward],
          [rear, y2, -outward],
          [entry, y2, -outward],
        ].map((at) => scissors(...at))
      : [turnout(entry, rear), turnout(exit, front)];
    this.points = layout.map((geometry) => drawPoints(...geometry));

    this.platforms = [y, y2].map((rail) => leg([rear, rail], [front, rail]));
    const ends = this.berths.map(([x, rail], index) =>
      svg(
        "g",
        {},
        terminal && svg("path", { class: "buffers", d: `M${front} ${rail - 0.5}v1` }),
        svg("circle", { cx: x, cy: rail, r: 0.55 }),
        svg("text", { class: "label", x, y: rail }, index + 1),
      ),
    );
    const attributes = {
      class: "junction",
      "data-yard": yard.yard,
      onclick: () => strip.pick({ yard: yard.yard }),
    };
    this.node = svg(
      "g",
      attributes,
      this.points.map(({ node }) => node),
      this.platforms,
      ends,
    );
  }

  show({ routes, points, occupied }, t_s) {
    const use = (section, route) => {
      if (occupied.includes(section)) return "occupied";
      return route
        ? route.state === "set" || route.state === "in_use"
          ? "routed"
          : "waiting"
        : "";
    };
    points.forEach((state, index) => {
      const section = `${state.name}T`;
      const route = routes.find(({ held }) => held.includes(section));
      this.points[index].show(state, use(section, route), t_s);
    });
    this.platforms.forEach((rail, index) => {
      const isArrival = ({ move, platform, state }) =>
        move === "arrive" && platform === index + 1 && state !== "free";
      set(rail, { class: `rail ${use(`platform ${index + 1}`, routes.find(isArrival))}` });
    });
  }
}

const leg = (from, to) => svg("path", { class: "rail", d: `M${from}L${to}` });

function drawPoints(toe, normal, reverse, side) {
  const legs = { normal: leg(toe, normal), reverse: leg(toe, reverse) };
  const label = svg("text", {
    class: "label",
    x: (toe[0] + normal[0]) / 2,
    y: toe[1] + 0.8 * side,
  });
  const node = svg("g", {}, Object.values(legs), label);

  let detectedAt = -Infinity;

  function show({ name, detected }, use, t_s) {
    if (detected) detectedAt = t_s;
    const failed = t_s - detectedAt > MOVING_S;
    for (const [lie, end] of Object.entries({ normal, reverse })) {
      const from =
        lie === detected ? toe : toe.map((at, axis) => at + BLADE_GAP * (end[axis] - at));
      const look = lie === detected || (!detected && use === "occupied") ? use : "against";
      set(legs[lie], { d: `M${from}L${end}`, class: `rail ${look}` });
    }
    set(node, { class: failed ? "points undetected" : "points", "data-points": name });
    write(label, `${name} ${{ normal: "N", reverse: "R" }[detected] ?? (failed ? "?" : "…")}`);
  }
  return { node, show };
}
