"""The page as an engineer uses it."""

import re
import signal
import subprocess
from urllib.error import HTTPError

from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from rig import ROOT, PageTest, Server, wait_for

NET = '[data-signal="force.net"]'
TARE = '[data-signal="force.tare"]'
LIMIT = '[data-signal="force.limit1"]'
SHUNT = '[data-signal="shaft.shunt"]'


class Values(PageTest):
    def test_values_move(self) -> None:
        self.start("demo")
        first = self.number("force.gross")
        self.assertAlmostEqual(first, 2.5, delta=0.6)
        wait_for(lambda: self.number("force.gross") != first, "another value")
        self.assertEqual(self.text(f"{NET} .unit"), "kN")
        self.assertEqual(self.text(".station .badge"), "Data exchange")
        self.wait_for_text('[data-signal="force.status1"]', "value OK")
        self.wait_for_text("#events", "force (5): in data exchange")

    def test_tare_drops_the_net_value(self) -> None:
        self.start("demo")
        self.wait_for_text("#events", "Operate")
        # The force is 2.5 +- 0.5 kN, so a tared value is within 1 kN of zero.
        self.assertGreater(self.number("force.net"), 1.5)
        self.find(TARE).send_keys(Keys.ENTER)
        wait_for(lambda: abs(self.number("force.net")) < 1.5, "the net value to drop")
        self.assertGreater(self.number("force.gross"), 1.5)

    def test_typing_survives_updates_and_errors(self) -> None:
        server = self.start("demo")
        field = self.find(f"{LIMIT} input")
        field.send_keys("1.2")
        server.fetch("/signals/force.limit1", {"value": 2.25})
        self.wait_for_text(f"{LIMIT} .value", "2.250")
        field.send_keys("5x", Keys.ENTER)
        self.find(f'{LIMIT} .feedback[data-tone="error"]')
        field.send_keys(Keys.BACKSPACE, Keys.ENTER)
        self.wait_for_text(f"{LIMIT} .value", "1.250")
        self.assertEqual(server.value("/signals/force.limit1"), 1.25)

    def test_an_output_is_pending_in_clear(self) -> None:
        self.start("demo")
        self.wait_for_text("#events", "Operate")
        self.click('#mode [value="clear"]')
        self.find('#mode [value="clear"][aria-pressed="true"]')
        self.click(f"{SHUNT} button:last-child")
        self.wait_for_text(f"{SHUNT} .feedback", "Pending")
        self.assertEqual(self.text(f"{SHUNT} .value"), "Off")
        self.wait_for_text(f"{SHUNT} .stored", "Operate will send: On")
        self.wait_for_text(f"{LIMIT} .stored", "Operate will send: 2.800 kN")
        self.click('#mode [value="operate"]')
        self.wait_for_text(f"{SHUNT} .value", "On")
        wait_for(lambda: self.text(f"{SHUNT} .feedback") == "", "the end of the pending state")

    def test_an_invalid_value_says_why(self) -> None:
        self.start("demo").fetch("/mode", {"mode": "stop"})
        self.wait_for_text(".station .badge", "Stopped")
        wait_for(lambda: self.text(f"{NET} .problem"), "a reason")
        self.assertEqual(self.text(f"{NET} .value"), "—")

    def test_an_absent_station_shows_its_problem(self) -> None:
        bench, port = str(ROOT / "tools/commands/demo.ini"), self.folder / "port"
        simulator = self.enterContext(subprocess.Popen(
            [str(ROOT / "build/pbdp"), "sim", bench, "--link", str(port),
             "--fault", "force:off=1h@0s"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL))
        self.addCleanup(simulator.kill)
        wait_for(port.exists, "the simulator's port")
        self.start("run", bench, "--port", str(port))
        self.wait_for_text(".station .badge", "Absent")
        self.assertIn("answer", self.find(".station .trouble").text)
        self.assertEqual(self.text(f"{NET} .value"), "—")

    def test_a_unit_holding_html_stays_text(self) -> None:
        bench = self.folder / "bench.ini"
        demo = (ROOT / "tools/commands/demo.ini").read_text()
        bench.write_text(demo.replace("= kN", "= <b>N</b>"))
        self.start("run", str(bench))
        self.wait_for_text(f"{NET} .unit", "<b>N</b>")
        self.assertIsNone(self.script("return document.querySelector('b')"))


class Parameters(PageTest):
    def choose(self, name: str, choice: str) -> None:
        Select(self.find(f'[data-object="{name}"] select')).select_by_value(choice)
        self.click(f'[data-object="{name}"] button')

    def open_table(self) -> None:
        self.click(".parameters summary")
        self.wait_for_text(".parameters > .row", "Read at")

    def test_a_filter_is_changed(self) -> None:
        server = self.start("demo")
        self.open_table()
        self.find('[type="search"]').send_keys("Torque LOW")
        self.assertFalse(self.find('[data-object="language"]').is_displayed())
        self.assertEqual(self.text('[data-object="torque_filter1"] .value'), "1000 Hz")
        self.choose("torque_filter1", "100 Hz")
        self.wait_for_text('[data-object="torque_filter1"] .value', "100 Hz")
        self.assertEqual(server.value("/stations/shaft/objects/torque_filter1"), "100 Hz")

    def test_a_unit_change_reaches_other_values(self) -> None:
        self.start("demo")
        self.open_table()
        self.choose("torque_unit", "kNm")
        self.wait_for_text('[data-object="torque_limit1_level"] .unit', "kNm")
        self.wait_for_text('[data-signal="shaft.torque_lp1"] .unit', "kNm")

    def test_an_action_is_sent_only_when_confirmed(self) -> None:
        server = self.start("demo")
        self.open_table()
        zero_point = "/stations/shaft/objects/torque_zero_point"
        self.click('[data-object="zero_torque"] button')
        self.click('dialog [value="cancel"]')
        self.assertEqual(server.value(zero_point), 0)
        self.assertEqual(self.text('[data-object="zero_torque"] .feedback'), "")
        self.click('[data-object="zero_torque"] button')
        self.click('dialog [value="send"]')
        wait_for(lambda: server.value(zero_point) != 0, "a new zero point")

    def test_the_download_is_the_servers_dump(self) -> None:
        def without_what_moves(dump: bytes) -> bytes:
            return re.sub(rb'"time": "[^"]*"|"access": "measured"[^}]*', b"", dump)

        server = self.start("demo")
        self.open_table()
        self.click(".parameters > .row button:last-of-type")
        file = wait_for(lambda: [path for path in self.folder.glob("shaft-*.json")
                                 if path.stat().st_size > 0], "the download")[0]
        self.assertEqual(without_what_moves(file.read_bytes()),
                         without_what_moves(server.fetch("/stations/shaft/dump")))


class Connection(PageTest):
    def assert_greyed(self, notice: str) -> None:
        self.wait_for_text("#notice", notice)
        self.assertEqual(self.text(f"{NET} .value"), "—")
        self.assertEqual(self.find(".readings").value_of_css_property("filter"), "grayscale(1)")
        self.assertFalse(self.find(TARE).is_enabled())

    def test_a_killed_server(self) -> None:
        self.start("demo").kill()
        self.assert_greyed("connection to pbdp is lost")

    def test_the_end_of_the_run(self) -> None:
        server = self.start("demo")
        self.wait_for_text("#events", "Operate")
        server.process.terminate()
        self.assert_greyed("The run has ended")

    def test_a_silent_stall_and_the_way_back(self) -> None:
        server = self.start("demo")
        server.process.send_signal(signal.SIGSTOP)
        self.assert_greyed("connection to pbdp is lost")
        server.process.send_signal(signal.SIGCONT)
        self.assertAlmostEqual(self.number("force.gross"), 2.5, delta=0.6)
        self.assertEqual(self.text("#notice"), "")
        self.assertTrue(self.find(TARE).is_enabled())

    def test_the_token_leaves_the_address_and_survives_a_reload(self) -> None:
        server = self.start("demo")
        self.assertEqual(self.browser.current_url, f"{server.origin}/")
        self.browser.refresh()
        self.wait_for_text("#link", "Live")
        self.browser.get(f"{server.origin}/?token=wrong")
        self.wait_for_text("#notice", "Open the whole address that pbdp printed")

    def test_a_token_that_outlives_its_run_and_a_second_bench(self) -> None:
        token = self.folder / "token"
        token.write_text("c2VjcmV0+/c2VjcmV0==\n")
        first = Server(self.folder / "first", "demo", "--token-file", str(token))
        self.addCleanup(first.kill)
        self.browser.get(first.origin)
        self.wait_for_text("#link", "No access")
        self.find("#token").send_keys(token.read_text())
        self.await_page("Live", "force")

        own_tab = self.browser.current_window_handle
        self.browser.switch_to.new_window("tab")
        self.start("demo")
        self.browser.close()
        self.browser.switch_to.window(own_tab)
        self.browser.refresh()
        self.await_page("Live", "force")

        first.kill()
        second = Server(self.folder / "second", "demo", "--canopen", "--token-file", str(token),
                        port=int(first.origin.rsplit(":", 1)[1]))
        self.addCleanup(second.kill)
        self.await_page("Live", "encoder")

    def await_page(self, link: str, station: str) -> None:
        """In one script, since the page may be loaded again at any time."""
        wait_for(lambda: self.script(
            "return document.querySelector('#link')?.textContent === arguments[0]"
            " && document.querySelector(`[data-signal^='${arguments[1]}.']`) !== null",
            link, station), station)

    def test_a_read_only_server(self) -> None:
        self.start("demo", "--read-only")
        self.click(".parameters summary")
        self.assertTrue(self.find("#read-only").is_displayed())
        for control in (TARE, f"{LIMIT} input", "#mode button", "[data-object] select"):
            self.assertFalse(self.find(control).is_enabled(), control)


class Canopen(PageTest):
    def test_parameters_by_name_and_by_address(self) -> None:
        server = self.start("demo", "--canopen")
        self.wait_for_text("#events", "Operate")
        self.script("document.querySelectorAll('.parameters').forEach((node) => node.open = true)")
        self.wait_for_text('.copy [data-object="direction"] .value', "clockwise")
        self.wait_for_text('[data-object="alarms"]', "no bit set")
        self.wait_for_text('.link [data-object="emcy_id"]', "Set")
        self.assertIn(b'"0d010000"', server.fetch("/stations/encoder/sdo/1018.1"))
        server.fetch("/stations/force/sdo/2190.1", {"data": "be03"})
        self.assertEqual(server.value("/stations/force/objects/filter"), "200 Hz")
        with self.assertRaises(HTTPError) as refused:
            server.fetch("/stations/shaft/records/1/50")
        self.assertIn(b"use /stations/S/sdo/INDEX.SUB", refused.exception.read())
