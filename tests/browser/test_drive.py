"""The example bench with a drive: it ramps up, trips on overload, and stops."""

import json

from selenium.webdriver.common.keys import Keys

from rig import ROOT, PageTest, wait_for

SPEED = '[data-signal="drive.speed"]'
STATE = '[data-signal="drive.state"]'


class Overload(PageTest):
    def test_the_drive_ramps_up_trips_and_stops(self) -> None:
        server = self.start("run", str(ROOT / "examples/drive.ini"), "--port", "sim",
                            "--latency", "2s")
        self.wait_for_text("#events", "Operate")
        self.click('[data-signal="drive.start"]')
        self.wait_for_text(STATE, "operation")

        field = self.find(f"{SPEED} input")
        field.send_keys("3001", Keys.ENTER)
        self.wait_for_text(SPEED, "above the maximum of 3000 rpm")
        field.send_keys(Keys.BACKSPACE, "0", Keys.ENTER)
        self.wait_for_text(SPEED, "Ramping to: 3000")

        self.wait_for_text("#trip", "Tripped: overload at ")
        self.assertIn("Nm, above 150 Nm", self.text("#trip"))
        self.wait_for_text("#trip", "Press Operate")
        status = json.loads(server.fetch("/status"))
        self.assertEqual((status["mode"], status["safe"]), ("clear", False))
        self.assertAlmostEqual(status["trip"]["value"], 160, delta=10)
        wait_for(lambda: self.number("shaft.speed_lp1") == 0, "the shaft to stand")

        self.click('#mode button[value="operate"]')
        wait_for(lambda: self.text("#trip") == "", "the trip to be reset")
        self.assertEqual(server.value("/signals/drive.speed"), 0)
        self.assertIn("ready", self.text(STATE))
