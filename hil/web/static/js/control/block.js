// A block on the track diagram: its rail, its code and its number.

import { set, svg, write } from "../common/dom.js";
import { fixed } from "../common/words.js";

const JOINT = 0.09; // half the gap between two blocks

export function drawBlock(strip, { block, track, from, to, inJunction }) {
  const [x1, x2, y] = [strip.x(from) + JOINT, strip.x(to) - JOINT, strip.tracks[track]];
  const [x, inward] = [(x1 + x2) / 2, -strip.outward(track)];
  const line = (name, y) => svg("line", { class: name, x1, x2, y1: y, y2: y });
  const box = (name, width, height, middle) =>
    svg("rect", { class: name, x: x - width / 2, y: middle - height / 2, width, height, rx: 0.15 });
  const codeY = y + (inJunction ? 1.3 : 1.1) * inward;
  const [title, code] = [svg("title"), svg("text", { class: "code", x, y: codeY })];
  const numberY = strip.railway.mirror ? y - 0.72 * inward : y + 2.05;
  const node = svg(
    "g",
    { "data-block": block, onclick: (click) => strip.pick({ block, extend: click.shiftKey }) },
    title,
    box("target", Math.max(0, x2 - x1), 2.2, y + 0.6 * inward),
    line("restriction", y + 0.42 * inward),
    !inJunction && [line("rail", y), svg("text", { class: "number", x, y: numberY }, block)],
    box("plate", 1.36, 0.96, codeY),
    code,
  );

  function show(state, chosen) {
    const { signal_code_kmh: signal, running_code_kmh: running, latched, closed, silent } = state;
    const signs = {
      occupied: state.occupied,
      latched,
      closed,
      silent,
      restricted: state.restriction_kmh !== null,
      stop: signal === 0,
      checked: signal > 0 && signal < running - 0.01,
    };
    const names = Object.keys(signs).filter((name) => signs[name]);
    set(node, { class: ["block", ...names, chosen && "chosen"].filter(Boolean).join(" ") });
    write(code, silent ? "?" : state.absolute_stop ? "×" : fixed(signal));
    write(
      title,
      `Block ${block}: ${[...names, `code ${signal} km/h`, `running code ${running}`].join(", ")}`,
    );
  }
  return { block, node, show };
}
