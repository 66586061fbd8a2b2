// Setting and cancelling routes at the chosen junction.

import { byId, el, offer, press, set, write } from "../common/dom.js";
import { order } from "../common/shell.js";
import { fixed, sentence, spaced } from "../common/words.js";

const ROUTES = 4;

export function showRoutes(feed) {
  const chosen = (yards) => yards[Number(byId("yard").value) - 1];
  const station = () => chosen(feed.railway.yards).arrival;
  const buttons = Array.from({ length: ROUTES }, (_, index) => {
    const toggle = () => {
      const { move, platform, state } = chosen(feed.state.yards).routes[index];
      order({
        do: state === "free" ? "set_route" : "cancel_route",
        junction: station(),
        move,
        platform,
      });
    };
    return el("button", { onclick: toggle }, el("span"), " ", el("small"));
  });
  byId("routes").append(...buttons);
  byId("by-hand").onclick = () =>
    order({
      do: "automatic_routing",
      junction: station(),
      active: !chosen(feed.state.yards).automatic,
    });

  feed.on("layout", () => {
    const { railway } = feed;
    const name = ({ kind, arrival }) =>
      (kind === "loop" ? railway.heading(arrival) : "") + railway.placeName(arrival);
    offer(
      byId("yard"),
      railway.yards.map((yard) => [yard.yard, name(yard)]),
    );
    for (const node of document.querySelectorAll(".of-junctions"))
      set(node, { hidden: !railway.yards.length });
  });
  feed.on("state", ({ yards }) => {
    if (!yards?.length) return;
    const { automatic, routes } = chosen(yards);
    press(byId("by-hand"), !automatic);
    routes.forEach(({ move, platform, state, timer_s }, index) => {
      const [name, note] = press(buttons[index], state !== "free").children;
      write(name, `${sentence(move)} ${platform}`);
      write(note, state === "timing_out" ? `frees in ${fixed(timer_s)} s` : spaced(state));
    });
  });
}
