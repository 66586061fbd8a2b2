// The cab.

import { asked } from "../common/api.js";
import { showBriefing } from "../common/briefing.js";
import { byId, el, offer, press, set, write } from "../common/dom.js";
import { Feed } from "../common/feed.js";
import { order, showShell } from "../common/shell.js";
import { fixed, signed } from "../common/words.js";
import { advise } from "./advice.js";
import { lineAhead, showStop } from "./ahead.js";
import { Desk, nearestNotch, NOTCHES } from "./desk.js";
import { buildDial } from "./dial.js";
import { listenToGamepad, listenToKeyboard } from "./inputs.js";
import { Horn } from "./sound.js";

const INTERVENTION_SHOWN_S = 2;

const feed = new Feed();
showShell(feed);
showBriefing(feed, byId("briefing"), "driver");
feed.on("state", chooseTrain);

const [desk, horn, showAhead] = [new Desk(feed), new Horn(), lineAhead(feed)];
const modes = [...document.querySelectorAll("[data-mode]")];
const notches = NOTCHES.map(({ name, handle }) =>
  el(
    "button",
    { style: `--effort: ${Math.abs(handle)}`, onclick: () => desk.work({ handle }) },
    name,
  ),
);
let showDial = null;
let intervention = null; // the latest

desk.number = Number(asked("train")) || null;
listenToKeyboard(desk);
listenToGamepad(desk);
byId("notches").append(...notches);
for (const button of modes) button.onclick = () => desk.work({ mode: button.dataset.mode });
byId("doors").onclick = () => desk.toggleDoors();
byId("vigilance").onclick = () => desk.work();
byId("reset").onclick = () => desk.work({ reset: true });
byId("train").onchange = () => (desk.number = Number(byId("train").value));
byId("to-ato").onclick = () => order({ do: "cab", train: desk.number, mode: "ato", reset: true });
byId("take").onclick = () => {
  horn.enable();
  byId("take").blur(); // so that a stray Enter does not leave the cab
  if (desk.taken) desk.leave();
  else desk.take();
};

feed.on("layout", ({ codes_kmh }) => {
  showDial = buildDial(byId("dial"), codes_kmh[0]);
  intervention = null;
  write(byId("last-stop"), "–");
});
feed.on("event", (event) => {
  if (event.kind === "intervention" && event.train === desk.number) intervention = event;
});
feed.on("leg", ({ train, stop_error_m: error }) => {
  if (train === desk.number)
    write(byId("last-stop"), error === null ? "missed" : `${signed(error, 2)} m`);
});
feed.on("contact", () => horn.sound(null));
feed.on("state", show);
feed.open();

/** A driver's exercise decides the train. Otherwise it is the one chosen, while it is on the line. */
function chooseTrain({ trains, training }) {
  const numbers = trains.map(({ train }) => train);
  if (training?.role === "driver") desk.number = training.train;
  else if (!desk.taken && !numbers.includes(desk.number)) desk.number = numbers.at(-1) ?? null;
  offer(
    byId("train"),
    numbers.map((number) => [number, `Train ${number}`]),
  );
  if (Number(byId("train").value) !== desk.number) byId("train").value = desk.number;
}

function show({ in_force, training }) {
  const { taken } = desk;
  const train = desk.train && { ...desk.train, intervening: isBrakedByAtp(desk.train) };
  const mayTake = train && feed.may("driver");
  write(byId("take"), taken ? "Leave the cab" : "Take the cab");
  set(byId("take"), { class: !taken && "primary", disabled: !taken && !mayTake });
  set(byId("to-ato"), {
    hidden: taken || !mayTake || train.mode === "ato" || training?.role === "driver",
  });
  set(byId("train"), { disabled: taken || training?.role === "driver" });
  set(byId("desk"), { disabled: !taken });

  const authorised = in_force.some((each) => each.do === "authorise" && each.train === desk.number);
  const advice = train
    ? advise(train, desk, authorised)
    : { words: "This train is not on the line." };
  write(set(byId("advice"), { class: advice.level }), advice.words);
  horn.sound((taken && training?.status !== "over" && advice.tone) || null);
  if (!train) return;

  showDial(train, advice.tone === "overspeed" || train.emergency_brake ? advice.level : "");
  write(byId("permitted"), fixed(train.permitted_kmh));
  write(byId("target"), fixed(train.target_kmh));
  write(byId("energy"), `${fixed(train.energy_kwh, 1)} kWh`);
  showStop(feed, train);
  showAhead(train);
  showControls(train);
}

/** An intervention can be over between two states, so each is shown for a time. */
function isBrakedByAtp({ train, intervening }) {
  const lately = feed.state.t_s - intervention?.t_s < INTERVENTION_SHOWN_S;
  return intervening || (lately && intervention.train === train);
}

function showControls(train) {
  notches.forEach((button, index) => press(button, index === nearestNotch(train.handle)));
  for (const button of modes) press(button, button.dataset.mode === train.mode);
  press(byId("doors"), desk.doorsWanted);
  const lamps = {
    power: train.traction > 0.01 && "lit",
    brake: train.service_brake > 0.01 && "lit",
    doors: train.doors_open && "warning",
    vigilance: desk.vigilanceDue && "warning",
    atp: train.intervening && "alarm",
    emergency: train.emergency_brake && "alarm",
  };
  for (const [name, level] of Object.entries(lamps)) set(byId(`lamp-${name}`), { class: level });
}
