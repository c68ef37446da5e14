"""What tshark reads in a run of each built-in device, against the manuals and against `encode`."""
import json
import os
import re
import tty

from peer_bus import NMT, PROGRAM, SDO_REPLY, TPDO1, PeerTest, decode


class StartUp(PeerTest):
    def start_simulator(self) -> None:
        link, log = self.folder / "link", self.folder / "sim.log"
        with log.open("w") as output:
            self.spawn([PROGRAM, "sim", "bench.ini", "--link", str(link)],
                       stdout=output, stderr=output)
        self.wait_for(link.exists, log)
        adapter = os.open(link, os.O_RDWR | os.O_NOCTTY)
        self.addCleanup(os.close, adapter)
        tty.setraw(adapter)
        self.attach(adapter)

    def listed_steps(self) -> list[tuple]:
        """Each frame of `encode` that has no open byte, with tshark's reading of it."""
        result = self.pbdp("encode", "bench.ini", "--format", "json")
        listed = [entry for entry in json.loads(result.stdout)["stations"][0]["frames"]
                  if re.fullmatch("[0-9a-f]+", entry["data"])]
        frames = decode([f"{entry['id']:03X}#{entry['data']}" for entry in listed], self.folder)
        self.assertFalse([frame for frame in frames if frame.malformed])
        return [(entry["always"], frame.step()) for entry, frame in zip(listed, frames)]

    def check(self, node: int, keys: str, signal: str, writes: list[tuple]) -> None:
        """`writes` follow from the device's manual."""
        self.write_bench(f"[station device]\naddress = {node}\n{keys}")
        self.start_simulator()
        self.run_until(lambda samples: any(sample[signal] is not None for sample in samples))
        frames = self.decoded()[:self.running_frames]
        self.assertFalse([frame for frame in frames if frame.malformed])
        self.assertEqual({frame.node for frame in frames if frame.service == SDO_REPLY}, {node})
        self.assertIn((TPDO1, node), [(frame.service, frame.node) for frame in frames])

        sent = [frame.step() for frame in frames]
        changes = [frame.step() for frame in frames if frame.service == NMT or frame.request == 1]
        for write in writes:
            self.assertIn(("write", node, *write), changes)
        listed = self.listed_steps()
        self.assert_within(changes, [step for _, step in listed])
        self.assert_within([step for always, step in listed if always], sent)

    def assert_within(self, some: list, every: list) -> None:
        rest = iter(every)
        self.assertEqual([step for step in some if step in rest], some)

    def test_t12(self) -> None:
        self.check(110, "device = t12\ninputs = torque_lp1, angle\nobject.pdo_divisor = 32\n",
                   "device.angle", [(0x2275, 0, "8c01"), (0x2274, 0, "2000")])

    def test_mp55(self) -> None:
        self.check(3, "device = mp55\ninputs = net\nformat = float\nobject.filter = 200 Hz\n",
                   "device.net", [(0x2410, 1, "d700"), (0x2412, 1, "e904"), (0x2190, 1, "be03")])

    def test_twk(self) -> None:
        self.check(1, "device = twk\ninputs = position\nobject.cycle_time = 20\n",
                   "device.position", [(0x6200, 0, "1400"), (0x1017, 0, "fa00")])
