// Where things go on the track diagram. It is not to scale: every block is wide enough for its
// code, and a line that is too long for the screen is folded, at stations, into strips.

const LEAST_BLOCK_REM = 1.55;
const BY_LENGTH = 0.35; // the share of the width that follows true length
const PLATFORM_UNITS = 2;
const JUNCTION_UNITS = 3.3; // for its platforms, and for each stretch of its points
const SLIVER_M = 0.5;

export class Schematic {
  /** Each block as {block, track, from, to, inJunction}, in rising chainage. */
  pieces;
  #knots;
  #units;

  constructor(railway) {
    this.railway = railway;
    const { places, blocks, yards } = railway;
    const ends = [railway.platform(places[0])[0], railway.platform(places.at(-1))[1]];
    const within = (x) => (railway.mirror ? Math.min(Math.max(x, ends[0]), ends[1]) : x);
    this.pieces = blocks.map(({ block, start_m, end_m }) => {
      const track = railway.track(end_m);
      const [from, to] = rising([start_m, end_m].map((x) => within(railway.chainage(x, track))));
      return besideJunctions(railway, { block, track, from, to });
    });
    const needs = [
      ...this.pieces.map(({ from, to }) => [from, to, 1]),
      ...places.map((place) => [...railway.platform(place), PLATFORM_UNITS]),
      ...yards.flatMap((yard) => junctionNeeds(railway, yard)),
    ];
    this.#share(needs);
  }

  /** Each need is [from, to, units]: the least width of that stretch. */
  #share(needs) {
    const knots = [...new Set(needs.flatMap(([from, to]) => [from, to]))].sort((a, b) => a - b);
    const perMetre = this.pieces.length / this.railway.trackCount / (knots.at(-1) - knots[0]);
    let total = 0;
    this.#knots = knots;
    this.#units = knots.map((knot, index) => {
      if (!index) return 0;
      const over = needs.filter(([from, to]) => from <= knots[index - 1] && knot <= to);
      const density = Math.max(...over.map(([from, to, units]) => units / (to - from)));
      return (total += (knot - knots[index - 1]) * Math.max(density, BY_LENGTH * perMetre));
    });
  }

  unitsAt(chainage) {
    const [knots, units] = [this.#knots, this.#units];
    const next = knots.findIndex((knot) => knot > chainage);
    if (next <= 0) return next ? units.at(-1) : 0;
    const share = (chainage - knots[next - 1]) / (knots[next] - knots[next - 1]);
    return units[next - 1] + share * (units[next] - units[next - 1]);
  }

  /** The chainages [from, to] of each strip. A strip ends with a station. */
  strips(widthRem) {
    const [first, last, total] = [this.#knots[0], this.#knots.at(-1), this.#units.at(-1)];
    const count = Math.ceil((total * LEAST_BLOCK_REM) / widthRem);
    const plain = this.railway.places.slice(1, -1).filter(({ station }) => {
      return !this.railway.yards.some((yard) => yard.arrival === station);
    });
    const folds = plain.map((place) => this.railway.platform(place)[1]);
    const edges = new Set([first]);
    for (let fold = 1; fold < count && folds.length; fold++) {
      const miss = (x) => Math.abs(this.unitsAt(x) - (total * fold) / count);
      edges.add(folds.reduce((best, x) => (miss(x) < miss(best) ? x : best)));
    }
    return [...edges].map((from, index) => [from, [...edges][index + 1] ?? last]);
  }
}

const rising = (pair) => [Math.min(...pair), Math.max(...pair)];

/** A junction draws its own rails, so a block keeps what is outside it, or else its platform. */
function besideJunctions(railway, piece) {
  for (const yard of railway.yards) {
    const track = railway.track(railway.stations[yard.arrival - 1].stop_m);
    if (yard.kind === "loop" && track !== piece.track) continue;
    const [entry, rear, front, exit] = railway.yardChainages(yard);
    const [[first, last], platform] = [rising([entry, exit]), rising([rear, front])];
    if (piece.to <= first + SLIVER_M || piece.from >= last - SLIVER_M) continue;
    if (piece.from < first - SLIVER_M) piece = { ...piece, to: first };
    else if (piece.to > last + SLIVER_M) piece = { ...piece, from: last };
    else if (piece.to < platform[0] + SLIVER_M || piece.from > platform[1] - SLIVER_M)
      piece = { ...piece, inJunction: true };
    else piece = { ...piece, from: platform[0], to: platform[1], inJunction: true };
  }
  return piece;
}

function junctionNeeds(railway, yard) {
  const [entry, rear, front, exit] = railway.yardChainages(yard);
  const parts = [
    [entry, rear],
    [rear, front],
    [front, exit],
  ];
  return parts.filter(([from, to]) => from !== to).map((part) => [...rising(part), JUNCTION_UNITS]);
}
