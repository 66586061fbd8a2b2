// The control room.

import { withToken } from "../common/api.js";
import { showBriefing } from "../common/briefing.js";
import { byId, el, press } from "../common/dom.js";
import { Feed } from "../common/feed.js";
import { showFleet } from "../common/fleet.js";
import { showLog } from "../common/log.js";
import { showShell } from "../common/shell.js";
import { Diagram } from "./diagram.js";
import { showGraphs } from "./graphs.js";
import { Orders } from "./orders.js";
import { showAgainstPlan } from "./plan.js";
import { showRoutes } from "./routes.js";
import { showTiles } from "./tiles.js";

const feed = new Feed();
showShell(feed);
showBriefing(feed, byId("briefing"), "dispatcher");

const diagram = new Diagram(byId("diagram"), feed, (picked) => orders.pick(picked));
const chooser = (train) =>
  el(
    "button",
    { onclick: () => orders.pick({ train }), "aria-label": `Choose train ${train}` },
    train,
  );
const orders = new Orders(feed, (chosen) => {
  diagram.show(chosen);
  showFleet(byId("fleet"), feed, chooser, chosen.train);
});
showGraphs(feed, () => orders.train);
showRoutes(feed);
showAgainstPlan(feed);
feed.on("state", showTiles);

const alarmsOnly = () => byId("alarms-only").getAttribute("aria-pressed") === "true";
const drawLog = showLog(feed, byId("log"), { alarmsOnly });
byId("alarms-only").onclick = () => {
  press(byId("alarms-only"), !alarmsOnly());
  drawLog();
};

// With no bench, as under `railhil serve`, there are only past runs to show.
feed.on("lobby", () => location.replace(withToken("/runs")));
feed.open();
