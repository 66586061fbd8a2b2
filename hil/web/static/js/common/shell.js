// What every page has: the bar along the top, the warning that the picture is stale, and notices.

import { command, withToken } from "./api.js";
import { el, redraw, set, write } from "./dom.js";
import { clock, sentence } from "./words.js";

const NOTICE_MS = 6000;
const PAGES = [
  ["/", "Control room"],
  ["/cab", "Cab"],
  ["/instructor", "Instructor"],
  ["/debrief", "Debrief"],
  [withToken("/runs"), "Runs"],
];

const notices = el("div", { id: "notices", role: "status" });

export function notify(text, level = "alarm") {
  const notice = el("p", { class: `notice ${level}` }, sentence(text));
  notices.replaceChildren(notice);
  setTimeout(() => notice.remove(), NOTICE_MS);
}

/** Gives a command, and shows why if it is refused. */
export const order = (action) => command(action).catch((refusal) => notify(refusal.message));

export function showShell(feed) {
  const links = PAGES.map(([href, name]) =>
    el("a", { href, "aria-current": href === location.pathname && "page" }, name),
  );
  const logo = el("img", { src: "/static/icon.svg", alt: "" });
  const bar = el("header", { id: "bar" }, logo, el("b", {}, "railhil"), el("nav", {}, links));
  document.body.prepend(bar);
  document.body.append(notices);
  if (feed) follow(feed, bar);
}

function follow(feed, bar) {
  const line = el("span", { id: "line" });
  const session = el("span", { id: "session" });
  const time = el("time", { id: "clock" }, "--:--");
  const trouble = el("p", { id: "trouble", role: "alert" }, feed.trouble);
  bar.append(line, session, time);
  bar.after(trouble);
  feed.on("contact", (words) => {
    write(trouble, words);
    document.body.classList.toggle("stale", Boolean(words));
  });
  feed.on("layout", (layout) => write(line, layout.name));
  feed.on("state", ({ t_s, training }) => {
    write(time, clock(t_s));
    set(time, { datetime: `PT${t_s}S` });
    if (!training) return;
    const { name, status, speed, debrief } = training;
    redraw(session, { name, status, speed, debrief, role: feed.role }, sessionControls);
  });
}

function sessionControls({ name, status, speed, debrief, role }) {
  const running = status === "running";
  const words = { running: `▶ ${speed}×`, paused: "❚❚ Paused", over: "■ Over" }[status] ?? "…";
  const toggle = () => order({ do: "clock", running: !running });
  return [
    el("span", { id: "exercise" }, name),
    el("span", { id: "status", class: `chip ${status === "paused" ? "warning" : ""}` }, words),
    role === "instructor" &&
      status !== "over" &&
      el("button", { class: !running && "primary", onclick: toggle }, running ? "Pause" : "Run"),
    debrief &&
      el("a", { class: "button primary", href: `/debrief?number=${debrief}` }, "See the score"),
  ];
}
