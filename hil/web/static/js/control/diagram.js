// The track diagram: as many strips as the line needs on this screen.

import { rem } from "../common/dom.js";
import { Schematic } from "./schematic.js";
import { MARGIN, Strip } from "./strip.js";

/** `pick` is told {block}, {train} or {yard} when one is clicked. */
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
