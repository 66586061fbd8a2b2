// The attempts that have been scored, newest first.

import { el, empty, redraw, table } from "./dom.js";
import { sentence } from "./words.js";

export function verdictChip(verdict) {
  const [level, sign] = { pass: ["good", "✓ "], fail: ["alarm", "✕ "] }[verdict] ?? ["", ""];
  return el("span", { class: `chip ${level}` }, sign + sentence(verdict));
}

export function showScores(node, debriefs) {
  const row = ({ number, name, score, verdict }) => [
    number,
    el("a", { href: `/debrief?number=${number}` }, name),
    el("b", {}, score),
    verdictChip(verdict),
  ];
  redraw(node, debriefs, () =>
    debriefs.length
      ? table(["No.", "Exercise", "Score", "Verdict"], debriefs.toReversed().map(row))
      : empty("No exercise has been scored yet"),
  );
}
