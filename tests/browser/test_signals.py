"""Named values, hex and commands of a station without a profile."""

from selenium.webdriver.support.select import Select

from rig import PageTest

# The simulator gives a slave's outputs back as its inputs.
BENCH = """[bus]
port = sim
baud = 1.5M
cycle = 5ms
latency = 2s
[station io]
address = 3
cfg = 71
input.status = uint16 hex
input.state = uint8 offset=2 unit=Hz values="2=<b>running</b>"
output.control = uint16 hex initial=0x047E
output.door = uint16 bit=0 values="0=shut, 1=open"
output.ack = uint16 bit=7 edge=yes
output.gear = uint8 offset=2 values="0=off, 2=<i>fast</i>"
"""


class NamedValues(PageTest):
    def choose(self, name: str, text: str) -> None:
        Select(self.find(f'[data-signal="{name}"] select')).select_by_visible_text(text)
        self.click(f'[data-signal="{name}"] button')

    def test_values_are_chosen_and_shown_by_name(self) -> None:
        bench = self.folder / "bench.ini"
        bench.write_text(BENCH)
        server = self.start("run", str(bench))
        self.wait_for_text('[data-signal="io.status"] .value', "0x047E")
        self.wait_for_text('[data-signal="io.state"] .unit', "Hz")
        self.choose("io.gear", "<i>fast</i>")
        self.wait_for_text('[data-signal="io.state"] .value', "<b>running</b>")
        self.assertEqual(self.text('[data-signal="io.state"] .unit'), "")
        self.assertEqual(server.value("/signals/io.gear"), 2)
        self.choose("io.door", "open")
        self.wait_for_text('[data-signal="io.door"] .value', "open")
        self.wait_for_text('[data-signal="io.control"] .value', "0x047F")
        self.click('[data-signal="io.ack"]')
        self.wait_for_text("#events", "ack done")
        server.fetch("/signals/io.gear", {"value": "off"})
        self.wait_for_text('[data-signal="io.gear"] .value', "off")
        self.click('#mode [value="clear"]')
        self.wait_for_text('[data-signal="io.door"] .stored', "Operate will send: open")
