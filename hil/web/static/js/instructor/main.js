// The instructor's desk.

import { byId, el, empty, press, redraw, set, write } from "../common/dom.js";
import { Feed } from "../common/feed.js";
import { showFleet } from "../common/fleet.js";
import { showInForce } from "../common/inforce.js";
import { showLog } from "../common/log.js";
import { showScores } from "../common/scores.js";
import { order, showShell } from "../common/shell.js";
import { clock, sentence } from "../common/words.js";
import { Diagram } from "../control/diagram.js";
import { offerFaults } from "./faults.js";

const SPEEDS = [0.5, 1, 2, 5, 10, 20];
const STEP_S = 10;
const PRACTICE = {
  name: null,
  role: "anyone",
  briefing: "A regular service under ATO, with no score.",
};

const feed = new Feed();
showShell(feed);
showLog(feed, byId("log"), { faults: true });

/** A click on the diagram fills in the fault's block or train. */
const diagram = new Diagram(byId("diagram"), feed, ({ train, block }) => {
  for (const [name, value] of Object.entries({ train, block })) {
    const input = byId("fault-form").elements[name];
    if (input && value) input.value = value;
  }
});

const speeds = SPEEDS.map((speed) =>
  el("button", { onclick: () => order({ do: "clock", speed }) }, `${speed}×`),
);
byId("speeds").append(...speeds);
byId("step").onclick = () =>
  order({ do: "clock", running: true, until_s: feed.state.t_s + STEP_S });
byId("save").onclick = () => order({ do: "save_moment" });
byId("end").onclick = () => order({ do: "end_exercise" });

feed.on("role", (role) => {
  set(byId("desk"), { disabled: role !== "instructor" });
  if (role !== "instructor")
    write(byId("hint"), `your token is a ${role}'s, so you may only watch`);
  if (!byId("fault").length) offerFaults();
});
feed.on("state", ({ training }) => {
  diagram.show();
  showFleet(byId("fleet"), feed, cabLink);
  showInForce(byId("in-force"), feed, { faults: true });
  set(byId("session-controls"), { disabled: !training || training.status === "over" });
  if (training) showTraining(training);
  else
    redraw(byId("exercises"), null, () =>
      empty("Exercises need the rig: start it with “railhil train”."),
    );
});
feed.open();

function cabLink(train) {
  return el("a", { class: "button", href: `/cab?train=${train}`, title: "Open its cab" }, train);
}

function showTraining({ name, speed, exercises, moments_s, debriefs }) {
  speeds.forEach((button, index) => press(button, SPEEDS[index] === speed));
  redraw(byId("exercises"), [name, exercises], () =>
    [PRACTICE, ...exercises].map((each) => card(each, name)),
  );
  redraw(byId("moments"), moments_s, () =>
    moments_s.map((t_s, index) =>
      el(
        "button",
        { onclick: () => order({ do: "go_back", moment: index + 1 }) },
        `Back to ${clock(t_s)}`,
      ),
    ),
  );
  showScores(byId("scores"), debriefs);
}

function card({ name, role, briefing }, current) {
  const title = name ?? "Free practice";
  const start = {
    "aria-label": `Start ${title}`,
    onclick: () => order({ do: "start_exercise", name }),
  };
  return el(
    "li",
    { "aria-current": title === current && "true" },
    el("h3", {}, title, el("span", { class: "chip" }, sentence(role))),
    el("button", start, title === current ? "Restart" : "Start"),
    el("p", { title: briefing }, briefing),
  );
}
