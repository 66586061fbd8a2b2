// The track diagram: blocks with their occupancy and codes, stations, and trains. Lengths are in rem.

import { shortened } from "../common/chart.js";
import { rem, set, svg, write } from "../common/dom.js";
import { condition, fixed, MODES } from "../common/words.js";
import { Schematic } from "./schematic.js";

const MARGIN = 1.5;
const JOINT = 0.09; // half the gap between two blocks
const TAG = { length: 4.3, depth: 1.45 };

/** `pick` is told {block} or {train} when one is clicked. */
export class Diagram {
  #strips = [];
  #width = 0;

  constructor(node, feed, pick) {
    Object.assign(this, { node, feed, pick, chosen: {} });
    feed.on("layout", () => this.#build());
    new ResizeObserver(() => node.clientWidth !== this.#width && this.#build()).observe(node);
  }

  /** `chosen` is {train, blocks: [first, last]}: the subject of the next order. */
  show(chosen = this.chosen) {
    this.chosen = chosen;
    if (this.feed.state) for (const strip of this.#strips) strip.show(this.feed.state, chosen);
  }

  #build() {
    if (!this.feed.railway) return;
    this.#width = this.node.clientWidth;
    const [schematic, width] = [new Schematic(this.feed.railway), this.#width / rem()];
    const spans = schematic.strips(width - 2 * MARGIN);
    this.#strips = spans.map((span) => new Strip(schematic, span, width, this.pick));
    this.node.replaceChildren(...this.#strips.map((strip) => strip.node));
    this.show();
  }
}

class Strip {
  #trains = new Map();

  constructor(schematic, [from, to], width, pick) {
    const { railway } = schematic;
    Object.assign(this, { schematic, railway, from, to, width, pick });
    this.tracks = [4.4, 8.2].slice(0, railway.trackCount);
    const height = this.tracks.at(-1) + (railway.mirror ? 2.9 : 2.7);
    this.blocks = schematic.pieces
      .filter((piece) => piece.to > from + 0.01 && piece.from < to - 0.01)
      .map((piece) => this.#block(piece));
    this.fleet = svg("g");
    this.node = svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": "Track diagram" },
      railway.places
        .filter(({ stop_m }) => this.holds(stop_m))
        .map((p) => this.#station(p, height)),
      this.blocks.map((block) => block.node),
      this.fleet,
    );
  }

  holds(chainage) {
    return this.from <= chainage && chainage < this.to;
  }

  x(chainage) {
    const [at, first, last] = [chainage, this.from, this.to].map((x) => this.schematic.unitsAt(x));
    const share = Math.min(Math.max((at - first) / (last - first), 0), 1);
    return MARGIN + share * (this.width - 2 * MARGIN);
  }

  /** Trains are drawn on the outer side of their track, and codes on the inner. */
  outward(track) {
    return track ? 1 : -1;
  }

  show(state, chosen) {
    const [first, last] = chosen.blocks ?? [];
    for (const drawn of this.blocks) {
      showBlock(drawn, state.blocks[drawn.block - 1], first <= drawn.block && drawn.block <= last);
    }
    const here = state.trains.filter(({ x_m }) => this.holds(this.railway.chainage(x_m)));
    for (const [number, drawn] of this.#trains) {
      if (here.some(({ train }) => train === number)) continue;
      drawn.node.remove();
      this.#trains.delete(number);
    }
    for (const train of here) this.#showTrain(train, chosen.train === train.train);
  }

  #station(place, height) {
    const [left, right] = this.railway.platform(place).map((x) => this.x(x));
    const name = shortened(place.name, 18);
    const room = 0.28 * name.length; // about half the name's width
    const x = Math.min(Math.max((left + right) / 2, room), this.width - room);
    return svg(
      "g",
      { class: "station" },
      svg("title", {}, place.name),
      svg("rect", { x: left, y: 1.5, width: right - left, height: height - 1.6, rx: 0.3 }),
      svg("text", { x, y: 0.75 }, name),
    );
  }

  #block({ block, track, from, to }) {
    const [x1, x2, y] = [this.x(from) + JOINT, this.x(to) - JOINT, this.tracks[track]];
    const [x, inward] = [(x1 + x2) / 2, -this.outward(track)];
    const line = (name, y) => svg("line", { class: name, x1, x2, y1: y, y2: y });
    const code = svg("text", { class: "code", x, y: y + 1.1 * inward });
    const numberY = this.railway.mirror ? y - 0.72 * inward : y + 2.05;
    const title = svg("title");
    const node = svg(
      "g",
      { "data-block": block, onclick: (click) => this.pick({ block, extend: click.shiftKey }) },
      title,
      svg("rect", {
        class: "target",
        x: x1,
        y: y - 1.1 + 0.6 * inward,
        width: x2 - x1,
        height: 2.2,
        rx: 0.2,
      }),
      line("restriction", y + 0.42 * inward),
      line("rail", y),
      svg("rect", {
        class: "plate",
        x: x - 0.68,
        y: y + 1.1 * inward - 0.48,
        width: 1.36,
        height: 0.96,
        rx: 0.15,
      }),
      code,
      svg("text", { class: "number", x, y: numberY }, block),
    );
    return { block, node, code, title };
  }

  #showTrain(train, chosen) {
    if (!this.#trains.has(train.train)) this.#trains.set(train.train, this.#train(train.train));
    const { node, shape, number, speed, note, title } = this.#trains.get(train.train);
    const track = this.railway.track(train.x_m);
    const head = this.x(this.railway.chainage(train.x_m));
    const [least, most] = [TAG.length / 2, this.width - TAG.length / 2];
    const x = Math.min(Math.max(head + (this.outward(track) * TAG.length) / 2, least), most);
    const y = this.tracks[track] + this.outward(track) * (this.railway.mirror ? 1.95 : 1.35);
    const [level, words] = condition(train);
    set(node, {
      class: `train ${level} ${chosen ? "chosen" : ""}`,
      transform: `translate(${x.toFixed(2)} ${y})`,
    });
    set(shape, { transform: track ? "scale(-1 1)" : null });
    write(number, train.train);
    write(speed, fixed(train.speed_kmh));
    write(note, mark(train, level));
    write(title, `Train ${train.train}, ${MODES[train.mode]}: ${words}`);
  }

  #train(train) {
    const [x, y] = [TAG.length / 2, TAG.depth / 2];
    const parts = {
      title: svg("title"),
      shape: svg("path", { d: `M${-x} ${-y}H${x - 0.55}L${x} 0L${x - 0.55} ${y}H${-x}Z` }),
      number: svg("text", { class: "number", x: -1.1 }),
      note: svg("text", { class: "note", x: -0.08 }),
      speed: svg("text", { class: "speed", x: 1 }),
    };
    const onclick = () => this.pick({ train });
    const node = svg("g", { "data-train": train, onclick }, Object.values(parts));
    this.fleet.append(node);
    return { node, ...parts };
  }
}

function mark(train, level) {
  if (level === "alarm") return "E";
  if (train.held) return "H";
  if (level === "warning") return "!";
  return { ato: "·", manual: "M", restricted: "R" }[train.mode];
}

function showBlock({ node, code, title }, block, chosen) {
  const stop = block.signal_code_kmh === 0;
  const states = {
    occupied: block.occupied,
    latched: block.latched,
    closed: block.closed,
    silent: block.silent,
    restricted: block.restriction_kmh !== null,
    stop,
    checked: !stop && block.signal_code_kmh < block.running_code_kmh - 0.01,
  };
  const names = Object.keys(states).filter((name) => states[name]);
  set(node, { class: ["block", ...names, chosen && "chosen"].filter(Boolean).join(" ") });
  write(code, block.silent ? "?" : block.absolute_stop ? "×" : fixed(block.signal_code_kmh));
  const codes = `code ${block.signal_code_kmh} km/h, running code ${block.running_code_kmh}`;
  write(title, `Block ${block.block}: ${[...names, codes].join(", ")}`);
}
