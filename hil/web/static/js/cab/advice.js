// The one thing that the driver most needs to be told.

import { fixed } from "../common/words.js";

const DOOR_WINDOW_M = 1;
const PLATFORM_M = 15;
const OVERSPEED_WARNING_KMH = 1.5; // under the permitted speed
const TRIPS = {
  starting_up: "the unit is starting up",
  overspeed: "too fast",
  brake_assurance: "the service brake was too weak",
  absolute_stop: "an absolute stop was passed",
  code_lost: "no code in the rails",
  roll_back: "the train rolled back",
  doors: "a door opened",
  odometry: "a wheel sensor has failed",
  cab_lost: "the cab was lost",
  vigilance: "the vigilance device was not worked",
  authority: "too fast for the end of the authority",
  unit_silent: "the onboard unit is silent",
};

/** As {level, words, tone}. */
export function advise(train, desk, authorised) {
  const say = (words, level = "", tone = null) => ({ words, level, tone });
  const standing = train.speed_kmh < 0.1;
  if (train.mode === "cut_out" && !train.emergency_brake && !desk.vigilanceDue)
    return say("ATP is cut out: nothing will stop the train but you.", "warning");
  if (train.emergency_brake) {
    const cause = `Emergency brake: ${TRIPS[train.trip] ?? "cause unknown"}.`;
    if (standing) return say(`${cause} Press Reset to release it.`, "alarm");
    return say(cause, "alarm", "emergency");
  }
  if (train.intervening)
    return say("Overspeed: ATP is braking. Take off power.", "alarm", "overspeed");
  if (train.mode === "ato")
    return say(train.held ? "ATO: held by the dispatcher." : "ATO is driving.");
  if (!standing) {
    if (train.speed_kmh > train.permitted_kmh - OVERSPEED_WARNING_KMH) {
      return say(
        `Overspeed warning: keep under ${fixed(train.permitted_kmh)} km/h.`,
        "warning",
        "overspeed",
      );
    }
    if (desk.vigilanceDue) return say("Acknowledge the vigilance device.", "warning", "vigilance");
    if (train.speed_kmh > train.target_kmh)
      return say(`Brake to ${fixed(train.target_kmh)} km/h.`, "warning");
    if (train.skip)
      return say("The dispatcher orders you to run through the next stop.", "warning");
    return say(
      train.mode === "restricted" ? "On sight: be ready to stop short of anything." : "Proceed.",
    );
  }
  return say(...whileStanding(train, desk, authorised));
}

function whileStanding(train, desk, authorised) {
  const shortM = train.to_stop_m ?? Infinity;
  if (train.held && !train.under_way) return ["Held by the dispatcher. Do not leave.", "warning"];
  if (train.doors_open) return ["Doors open. Close them to leave."];
  if (Math.abs(shortM) <= DOOR_WINDOW_M) return ["On the mark. Open the doors.", "good"];
  if (desk.doorsWanted) return ["The doors cannot open here. Release the door button.", "warning"];
  if (shortM < 0) return ["Overrun: the doors stay shut. Go on past the platform.", "warning"];
  if (shortM < PLATFORM_M) return [`${fixed(shortM, 1)} m short. Draw up to the mark.`];
  if (train.signal_code_kmh > 0) return ["Clear to proceed."];
  if (!authorised) return ["Stop code. Wait for a proceed code, or for authority.", "warning"];
  const how = train.mode === "restricted" ? "Proceed on sight." : "Select restricted mode.";
  return [`You are authorised past the stop code. ${how}`, "good"];
}
