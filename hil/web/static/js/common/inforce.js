// The orders or faults that are in force, each with a button that ends it.

import { el, redraw } from "./dom.js";
import { order } from "./shell.js";
import { actionWords } from "./words.js";

export function showInForce(list, { railway, state }, { faults }) {
  const actions = state.in_force.filter(({ fault }) => fault === faults);
  const verb = faults ? "Clear" : "Lift";
  redraw(list, actions, () =>
    actions.map(({ fault, ...action }) => {
      const words = actionWords(action, railway.stations);
      const end = () => order({ ...action, active: false });
      const button = el("button", { onclick: end, "aria-label": `${verb}: ${words}` }, verb);
      return el("li", {}, words, button);
    }),
  );
}
