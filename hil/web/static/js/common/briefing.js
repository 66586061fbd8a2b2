// The exercise's briefing and its calls, for the trainee whose exercise it is.

import { el, redraw, set } from "./dom.js";
import { clock } from "./words.js";

export function showBriefing(feed, node, role) {
  const call = ({ at_s, says }) =>
    el("span", { class: "call", role: "alert" }, el("b", {}, `Call at ${clock(at_s)}`), says);
  feed.on("state", ({ training }) => {
    const mine = training?.role === role;
    set(node, { hidden: !mine });
    if (!mine) return;
    const { name, briefing, calls } = training;
    redraw(node, [name, calls], () => [
      el("b", {}, name),
      el("span", {}, briefing),
      ...calls.map(call),
    ]);
  });
}
