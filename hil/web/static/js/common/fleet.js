// The table of trains on the line.

import { el, empty, redraw, set, table, write } from "./dom.js";
import { condition, fixed, MODES } from "./words.js";

const HEADINGS = ["Train", "Next stop", "km/h", "Code", "Mode", "State"];

/** The rows stay in place while their figures change. `link` makes a train's first cell. */
export function showFleet(node, { railway, state: { trains } }, link, chosen) {
  const numbers = trains.map(({ train }) => train);
  const row = (train) => [link(train), "", "", "", "", el("span")];
  redraw(node, numbers, () =>
    numbers.length ? table(HEADINGS, numbers.map(row)) : empty("No train is on the line"),
  );
  node.querySelectorAll("tbody tr").forEach((line, index) => {
    const train = trains[index];
    const next = train.next_station;
    const [level, words] = condition(train);
    const figures = [
      next ? railway.heading(next) + railway.placeName(next) : "–",
      fixed(train.speed_kmh),
      fixed(train.signal_code_kmh),
      MODES[train.mode],
    ];
    figures.forEach((figure, column) => write(line.cells[column + 1], figure));
    write(set(line.cells[5].firstChild, { class: level && `chip ${level}` }), words);
    set(line, { class: train.train === chosen && "chosen" });
  });
}
