"""A trainee at the cab page, who has only its instruments and its keys."""

import re

from playwright.sync_api import expect

NOTCHES = ["P4", "P3", "P2", "P1", "Coast", *(f"B{n}" for n in range(1, 9))]
# Keeps the pitch of each tone that is sounding.
EARS = """
window.sounding = new Set();
for (const [name, change] of [["start", "add"], ["stop", "delete"]]) {
  const real = OscillatorNode.prototype[name];
  OscillatorNode.prototype[name] = function () {
    sounding[change](this.frequency.value);
    real.call(this);
  };
}
"""


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


class Trainee:
    def __init__(self, page, rig):
        self.page, self.rig, self.t_s = page, rig, rig.state()["t_s"]
        self.advice = page.locator("#advice")
        button(page, "Take the cab").click()
        expect(page.locator("#doors")).to_be_enabled()

    def read(self, instrument):
        text = self.page.locator(f"#{instrument}").text_content()
        return float(text.replace("−", "-").replace("–", "0"))

    def select(self, notch):
        lit = self.page.locator("#notches [aria-pressed=true]")
        steps = NOTCHES.index(notch) - NOTCHES.index(lit.inner_text())
        for _ in range(abs(steps)):
            self.page.keyboard.press("ArrowDown" if steps > 0 else "ArrowUp")
        expect(lit).to_have_text(notch)

    def press(self, key, **action):
        """And wait until the bench has had it."""

        def heard():
            events = self.rig.http.get("/events", params={"limit": 2000}).json()
            return sum(action.items() <= (event["action"] or {}).items() for event in events)

        before = heard()
        self.page.keyboard.press(key)
        self.rig.state(lambda _: heard() > before)

    def wait(self, seconds):
        state = self.rig.run_to(round(self.t_s + seconds, 2))
        self.t_s = state["t_s"]
        shown = re.compile(rf"^PT{self.t_s:g}S$")
        expect(self.page.locator("#clock")).to_have_attribute("datetime", shown)
        return state["trains"][0]

    def wait_for(self, words, step_s=1.0):
        for _ in range(60):
            if words in self.advice.inner_text():
                return
            self.wait(step_s)
        raise AssertionError(f"the cab never said {words!r}, but {self.advice.inner_text()!r}")

    def stop_on_the_mark(self):
        """Cruise at about 45 km/h, then choose the notch from the braking aid."""
        for _ in range(200):
            speed, metres, needed = map(self.read, ("speed", "distance", "rate-needed"))
            if "On the mark" in self.advice.inner_text():
                return
            self.page.keyboard.press("Space")
            if needed > 0.35 or (metres < 100 and needed > 0.15):
                self.select(f"B{min(8, max(1, round(8 * needed)))}")
            elif metres < 100:
                self.select("P1" if speed < 2 and metres > 1 else "Coast")
            else:
                self.select("P4" if speed < 40 else "Coast")
            self.wait(4 if metres > 300 else 2 if metres > 40 else 1 if metres > 4 else 0.5)
        raise AssertionError(f"the train never stopped on the mark: {self.advice.inner_text()}")
