// A train on the track diagram: its number, a sign for its condition, and its speed.

import { set, svg, write } from "../common/dom.js";
import { condition, fixed, MODES } from "../common/words.js";

export const TAG_LENGTH = 4.3;
const DEPTH = 1.45;

export function drawTag(number, onclick) {
  const [x, y] = [TAG_LENGTH / 2, DEPTH / 2];
  const title = svg("title");
  const shape = svg("path", { d: `M${-x} ${-y}H${x - 0.55}L${x} 0L${x - 0.55} ${y}H${-x}Z` });
  const note = svg("text", { class: "note", x: 0 });
  const speed = svg("text", { class: "speed", x: 1.05 });
  const name = svg("text", { class: "number", x: -1.1 }, number);
  const node = svg("g", { "data-train": number, onclick }, title, shape, name, note, speed);

  function show(train, place, inbound, chosen) {
    const [level, words] = condition(train);
    const transform = `translate(${place.map((at) => at.toFixed(2))})`;
    set(node, { class: `train ${level} ${chosen ? "chosen" : ""}`, transform });
    set(shape, { transform: inbound ? "scale(-1 1)" : null });
    write(speed, fixed(train.speed_kmh));
    write(note, sign(train, level));
    write(title, `Train ${number}, ${MODES[train.mode]}: ${words}`);
  }
  return { node, show };
}

function sign(train, level) {
  if (level === "alarm") return "E";
  if (train.held) return "H";
  if (level === "warning") return "!";
  return { ato: "·", manual: "M", restricted: "R", cut_out: "X" }[train.mode];
}
