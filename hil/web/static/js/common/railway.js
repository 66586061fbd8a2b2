// The layout, as a place. The bench lays the inbound track out beyond the outbound one, so that a
// position always grows in the direction of travel. Pages show chainage, with the tracks side by side.

const PLATFORM_MARGIN_M = 15;

export class Railway {
  constructor(layout) {
    Object.assign(this, { mirror: null, yards: [] }, layout);
    this.trackCount = this.mirror ? 2 : 1;
    /** The stations as places, each once. */
    this.places = this.stations.filter((station) => this.track(station.stop_m) === 0);
  }

  /** 0 is outbound, and 1 inbound. */
  track(position) {
    return this.mirror && position >= this.mirror.from_m ? 1 : 0;
  }

  chainage(position, track = this.track(position)) {
    return track ? this.mirror.offset_m - position : position;
  }

  /** The chainages of the two ends of a station's platform block. */
  platform({ stop_m }) {
    const ends = [stop_m - this.train.length_m - PLATFORM_MARGIN_M, stop_m + PLATFORM_MARGIN_M];
    return ends.map((end) => this.chainage(end, this.track(stop_m)));
  }

  /** As a train meets them: a junction's first points, its platform's two ends, and its far end. */
  yardChainages({ kind, arrival, points_m }) {
    const [rear, front] = this.platform(this.stations[arrival - 1]);
    const points = Math.sign(front - rear) * points_m;
    return [rear - points, rear, front, kind === "loop" ? front + points : front];
  }

  /** Stations are counted from 1 along both tracks, and a place has one name on both. */
  placeName(station) {
    const index = station <= this.places.length ? station - 1 : this.stations.length - station;
    return this.places[index].name;
  }

  /** An arrow for the direction, where there are two. */
  heading(station) {
    return this.mirror ? (station <= this.places.length ? "▸ " : "◂ ") : "";
  }

  /** The first and last position of a track. */
  extent(track) {
    const blocks = this.blocks.filter((block) => this.track(block.end_m) === track);
    return [blocks[0].start_m, blocks.at(-1).end_m];
  }
}
