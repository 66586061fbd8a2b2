// A line chart that fills its element, on uPlot.

import uPlot from "../../vendor/uplot/uPlot.esm.js";
import { colour, rem } from "./dom.js";

/**
 * A line is {points: [[x, y]] by rising x, colour, width, dash, stepped, fill, tag}. A null y breaks
 * it, and its `tag` is written at its end. `x` and `y` are {range, ticks, label, size}: functions
 * for the scale's ends, the ticks' places and one tick's words, and the axis's depth in rem.
 */
export class Chart {
  #plot = null;
  #lines = [];
  #styles = "";

  constructor(node, x, y) {
    Object.assign(this, { node, x, y });
    new ResizeObserver(() => this.#build()).observe(node);
  }

  show(lines) {
    this.#lines = lines.filter((line) => line.points.length);
    const styles = JSON.stringify(this.#lines.map(({ points, ...style }) => style));
    if (styles === this.#styles) this.#plot?.setData(this.#data());
    else this.#build();
    this.#styles = styles;
  }

  #data() {
    const columns = ({ points }) => [points.map(([x]) => x), points.map(([, y]) => y)];
    return uPlot.join(this.#lines.map(columns));
  }

  #build() {
    this.#plot?.destroy();
    this.#plot = null;
    if (!this.#lines.length) return;
    const options = {
      width: this.node.clientWidth,
      height: this.node.clientHeight,
      padding: [0.7 * rem(), 1.6 * rem(), 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, range: this.x.range }, y: { range: this.y.range } },
      axes: [axis(this.x, 4.5), axis(this.y, 1.8)],
      series: [{}, ...this.#lines.map(series)],
      hooks: { draw: [(plot) => this.#writeTags(plot)] },
    };
    this.#plot = new uPlot(options, this.#data(), this.node);
  }

  #writeTags(plot) {
    const { ctx: pen, bbox } = plot;
    pen.save();
    pen.font = `700 ${0.8 * rem() * devicePixelRatio}px ${getComputedStyle(this.node).fontFamily}`;
    Object.assign(pen, { textAlign: "left", textBaseline: "middle" });
    // Where two would overlap, the thicker line's is written.
    const [written, room] = [[], 0.8 * rem() * devicePixelRatio];
    for (const line of this.#lines.filter(({ tag }) => tag).sort((a, b) => b.width - a.width)) {
      const at = line.points.at(-1).map((value, axis) => plot.valToPos(value, "xy"[axis], true));
      const isNear = ([x, y]) => Math.hypot(x - at[0], y - at[1]) < room;
      if (at[0] < bbox.left || written.some(isNear)) continue;
      written.push(at);
      pen.fillStyle = colour(line.colour);
      pen.fillText(` ${line.tag}`, ...at);
    }
    pen.restore();
  }
}

function axis({ ticks, label, size = 1.7, steps }, spacing) {
  return {
    stroke: colour("dim"),
    font: `${Math.round(0.78 * rem())}px ${getComputedStyle(document.body).fontFamily}`,
    grid: { stroke: colour("rule"), width: rem() / 14 },
    gap: 0.35 * rem(),
    ticks: { show: false },
    size: size * rem(),
    space: spacing * rem(),
    ...(steps && { incrs: steps }),
    ...(ticks && { splits: ticks }),
    ...(label && { values: (_, values) => values.map(label) }),
  };
}

function series(line) {
  return {
    stroke: colour(line.colour),
    width: ((line.width ?? 2) * rem()) / 14,
    dash: line.dash?.map((length) => (length * rem() * devicePixelRatio) / 14),
    fill: line.fill && `${colour(line.colour)}1c`,
    points: { show: false },
    pxAlign: line.stepped ? 1 : 0,
    ...(line.stepped && { paths: uPlot.paths.stepped({ align: 1 }) }),
  };
}

export const shortened = (name, most) =>
  name.length > most ? `${name.slice(0, most - 1)}…` : name;
