// The orders or faults that are in force, each with a button that ends it.

import { el, redraw } from "./dom.js";
import { order } from "./shell.js";
import { actionWords } from "./words.js";

export function showInForce(list, actions, verb) {
  redraw(list, actions, () =>
    actions.map(({ fault, ...action }) => {
      const words = actionWords(action);
      const end = () => order({ ...action, active: false });
      const button = el("button", { onclick: end, "aria-label": `${verb}: ${words}` }, verb);
      return el("li", {}, words, button);
    }),
  );
}
