// The keyboard and the gamepad.

const POLL_MS = 50;
const DEAD_ZONE = 0.1;
const STICK_STEPS = 16; // either side of centre, so that a trembling hand sends nothing

export function listenToKeyboard(desk) {
  const keys = {
    ArrowUp: () => desk.step(1),
    ArrowDown: () => desk.step(-1),
    c: () => desk.work({ handle: 0 }),
    b: () => desk.work({ handle: -1 }),
    d: () => desk.toggleDoors(),
    r: () => desk.work({ reset: true }),
    " ": () => desk.work(),
    1: () => desk.work({ mode: "ato" }),
    2: () => desk.work({ mode: "manual" }),
    3: () => desk.work({ mode: "restricted" }),
  };
  const meaning = ({ key, ctrlKey, metaKey, altKey }) =>
    desk.taken && !(ctrlKey || metaKey || altKey) && (keys[key] ?? keys[key.toLowerCase()]);
  addEventListener("keydown", (event) => {
    const act = meaning(event);
    if (!act) return;
    event.preventDefault();
    // A key that is wedged down must not satisfy the vigilance device.
    if (!event.repeat) act();
  });
  // The space bar would otherwise click whichever button has the focus.
  addEventListener("keyup", (event) => meaning(event) && event.preventDefault());
}

/** Buttons are numbered as in the browser's standard mapping. */
export function listenToGamepad(desk) {
  const buttons = {
    0: () => desk.work(),
    2: () => desk.toggleDoors(),
    3: () => desk.work({ reset: true }),
    12: () => desk.step(1),
    13: () => desk.step(-1),
  };
  let last = null;
  setInterval(() => {
    const pad = navigator.getGamepads?.().find(Boolean);
    const now = pad && { handle: stick(pad.axes[1] ?? 0), down: pad.buttons.map((b) => b.pressed) };
    if (last && !now) desk.work({ handle: -1 });
    if (last && now) {
      if (now.handle !== last.handle) desk.work({ handle: now.handle });
      now.down.forEach((down, index) => down && !last.down[index] && buttons[index]?.());
    }
    last = now;
  }, POLL_MS);
}

/** Forward, which a browser reports as negative, is power. */
function stick(axis) {
  const travel = Math.max(0, Math.abs(axis) - DEAD_ZONE) / (1 - DEAD_ZONE);
  return (-Math.sign(axis) * Math.round(Math.min(travel, 1) * STICK_STEPS)) / STICK_STEPS || 0;
}
