// The dispatcher's desk: what is chosen on the diagram, and the orders that can be given for it.

import { byId, offer, press, set } from "../common/dom.js";
import { showInForce } from "../common/inforce.js";
import { order } from "../common/shell.js";

export class Orders {
  /** `onChoice` is told {train, blocks} whenever either changes. */
  constructor(feed, onChoice) {
    Object.assign(this, { feed, onChoice });
    feed.on("role", () => set(byId("orders"), { disabled: !feed.may("dispatcher") }));
    feed.on("layout", () => this.#fit(feed.railway));
    feed.on("state", () => this.#show());
    byId("orders").addEventListener("input", () => this.#show());

    const train = (name) => ({ do: name, train: this.train });
    this.toggles = {
      hold: () => train("hold"),
      authorise: () => train("authorise"),
      "platform-stop": () => ({ do: "platform_stop", station: Number(byId("station").value) }),
    };
    for (const [id, action] of Object.entries(this.toggles)) {
      byId(id).onclick = () => order({ ...action(), active: !this.#isInForce(action()) });
    }
    byId("skip").onclick = () => order(train("skip_stop"));
    byId("reset-section").onclick = () => order({ do: "reset_section", block: this.blocks[0] });
    byId("restrict").onclick = () => {
      const [block, to_block] = this.blocks;
      order({ do: "restrict_speed", block, to_block, limit_kmh: byId("limit").valueAsNumber });
    };
  }

  get train() {
    return Number(byId("train").value) || null;
  }

  get blocks() {
    const first = byId("from-block").valueAsNumber;
    return [first, byId("to-block").valueAsNumber || first];
  }

  pick({ train, block, yard, extend }) {
    if (yard) byId("yard").value = yard;
    if (train) byId("train").value = train;
    if (block) {
      const ends = extend && this.blocks[0] ? [this.blocks[0], block] : [block];
      byId("from-block").value = Math.min(...ends);
      byId("to-block").value = Math.max(...ends);
    }
    this.#show();
  }

  #fit(railway) {
    const label = ({ station }) => railway.heading(station) + railway.placeName(station);
    offer(
      byId("station"),
      railway.stations.map((each) => [each.station, label(each)]),
    );
    for (const id of ["from-block", "to-block"]) set(byId(id), { max: railway.blocks.length });
  }

  #isInForce(action) {
    const same = (other) => Object.entries(action).every(([key, value]) => other[key] === value);
    return this.feed.state.in_force.some(same);
  }

  #show() {
    if (!this.feed.state) return;
    const { trains } = this.feed.state;
    offer(
      byId("train"),
      trains.map(({ train }) => [train, `Train ${train}`]),
    );
    for (const [id, action] of Object.entries(this.toggles)) {
      press(byId(id), this.#isInForce(action()));
    }
    press(byId("skip"), trains.find(({ train }) => train === this.train)?.skip);
    for (const id of ["hold", "skip", "authorise"]) set(byId(id), { disabled: !this.train });
    for (const id of ["restrict", "reset-section"]) set(byId(id), { disabled: !this.blocks[0] });
    showInForce(byId("in-force"), this.feed, { faults: false });
    this.onChoice({ train: this.train, blocks: this.blocks });
  }
}
