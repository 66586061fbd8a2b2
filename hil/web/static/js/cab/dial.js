// The speedometer: a needle, a band up to the permitted speed, and a pointer at the target.

import { set, svg, write } from "../common/dom.js";
import { fixed } from "../common/words.js";

const SWEEP_DEGREES = 260;
const BAND_RADIUS = 92;

export function buildDial(node, topKmh) {
  const every = topKmh > 140 ? 20 : 10;
  const most = every * (Math.floor(topKmh / every) + 1);
  const angle = (kmh) => (Math.min(kmh, most) / most - 0.5) * SWEEP_DEGREES;
  const turned = (kmh) => ({ transform: `rotate(${angle(kmh).toFixed(1)})` });
  const at = (kmh, radius) => {
    const radians = (angle(kmh) * Math.PI) / 180;
    return [radius * Math.sin(radians), -radius * Math.cos(radians)].map((x) => x.toFixed(2));
  };
  const arc = (from, to) => {
    const flags = `0 ${angle(to) - angle(from) > 180 ? 1 : 0} 1`;
    const d = `M${at(from, BAND_RADIUS)}A${BAND_RADIUS} ${BAND_RADIUS} ${flags} ${at(to, BAND_RADIUS)}`;
    return { d: to > from ? d : null };
  };

  const scale = Array.from({ length: (2 * most) / every + 1 }, (_, index) => {
    const [kmh, major] = [(index * every) / 2, index % 2 === 0];
    const [x, y] = at(kmh, 66);
    const tick = svg("path", { class: "tick", d: `M0 -85v${major ? 9 : 4}`, ...turned(kmh) });
    return svg("g", {}, tick, major && svg("text", { x, y }, kmh));
  });
  const parts = {
    rim: svg("path", { class: "band rim", ...arc(0, most) }),
    allowed: svg("path", { class: "band allowed" }),
    braking: svg("path", { class: "band braking" }),
    excess: svg("path", { class: "band excess" }),
    permitted: svg("path", { class: "permitted", d: "M0 -97v17" }),
    target: svg("path", { class: "target", d: "M0 -97l-5 -9h10z" }),
    needle: svg("path", { class: "needle", d: "M-3.5 0L-1 -79h2L3.5 0z" }),
    hub: svg("circle", { r: 27 }),
    speed: svg("text", { id: "speed" }),
    unit: svg("text", { class: "unit", y: 40 }, "km/h"),
  };
  node.replaceChildren(...scale, ...Object.values(parts));

  return ({ speed_kmh, permitted_kmh, target_kmh }, level) => {
    const [permitted, target] = [permitted_kmh ?? 0, target_kmh ?? 0];
    set(node, { class: level });
    set(parts.allowed, arc(0, Math.min(target, permitted)));
    set(parts.braking, arc(target, permitted));
    set(parts.excess, arc(permitted, speed_kmh));
    set(parts.permitted, turned(permitted));
    set(parts.target, turned(target));
    set(parts.needle, turned(speed_kmh));
    write(parts.speed, fixed(speed_kmh));
  };
}
