// One strip of the track diagram. Lengths are in rem.

import { shortened } from "../common/chart.js";
import { svg } from "../common/dom.js";
import { drawBlock } from "./block.js";
import { Junction } from "./junction.js";
import { drawTag, TAG_LENGTH } from "./tag.js";

export const MARGIN = 1.5;

export class Strip {
  #tags = new Map();

  constructor(schematic, [from, to], width, pick) {
    const { railway } = schematic;
    Object.assign(this, { schematic, railway, from, to, width, pick });
    const yards = railway.yards.filter((yard) =>
      this.holds(railway.chainage(railway.stations[yard.arrival - 1].stop_m)),
    );
    const forLoops = yards.some(({ kind }) => kind === "loop") ? 0.5 : 0;
    this.tracks = [4.4 + forLoops, 8.2 + forLoops].slice(0, railway.trackCount);
    const height = this.tracks.at(-1) + (railway.mirror ? 2.9 + forLoops : 2.7);
    this.junctions = yards.map((yard) => new Junction(this, yard));
    this.blocks = schematic.pieces
      .filter((piece) => piece.to > from + 0.01 && piece.from < to - 0.01)
      .map((piece) => drawBlock(this, piece));
    this.fleet = svg("g");
    const places = railway.places.filter(({ stop_m }) => this.holds(stop_m));
    this.node = svg(
      "svg",
      { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": "Track diagram" },
      places.map((place) => this.#station(place, height)),
      [...this.blocks, ...this.junctions].map(({ node }) => node),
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
    for (const { block, show } of this.blocks)
      show(state.blocks[block - 1], first <= block && block <= last);
    for (const junction of this.junctions) junction.show(state.yards[junction.yard - 1], state.t_s);

    const here = state.trains.filter(({ x_m }) => this.holds(this.railway.chainage(x_m)));
    for (const [number, tag] of this.#tags) {
      if (here.some(({ train }) => train === number)) continue;
      tag.node.remove();
      this.#tags.delete(number);
    }
    for (const train of here) {
      const track = this.railway.track(train.x_m);
      this.#tag(train.train).show(
        train,
        this.#place(train, track),
        track,
        chosen.train === train.train,
      );
    }
  }

  #tag(train) {
    if (!this.#tags.has(train)) {
      this.#tags.set(
        train,
        drawTag(train, () => this.pick({ train })),
      );
      this.fleet.append(this.#tags.get(train).node);
    }
    return this.#tags.get(train);
  }

  /** A tag points to the train's head, except that in a junction's platform it lies on the rails. */
  #place({ x_m, yard, platform }, track) {
    const [head, outward] = [this.x(this.railway.chainage(x_m)), this.outward(track)];
    const junction = this.junctions.find((each) => each.yard === yard);
    if (junction?.isInPlatform(head)) return junction.berths[platform - 1];
    const x = Math.min(
      Math.max(head + (outward * TAG_LENGTH) / 2, TAG_LENGTH / 2),
      this.width - TAG_LENGTH / 2,
    );
    return [x, this.tracks[track] + outward * (this.railway.mirror || junction ? 1.95 : 1.35)];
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
}
