"""The program against npm's canopen. The expected frames are worked out from CiA 301's rules."""
from peer_bus import (ERROR_CONTROL, NMT, RPDO1, SDO_REPLY, SDO_REQUEST, SYNC, TPDO1, Decoded,
                      PeerTest)

TEXT = b"A text of several segments".hex()
LONG = bytes(at % 251 for at in range(1000)).hex()
STATION = """
[station peer]
address = 5
watchdog = 2s
input.position = uint32 object=6004.0
input.echo = int16 object=2001.0
output.setpoint = int16 object=2002.0
"""


class Objects(PeerTest):
    def setUp(self) -> None:
        super().setUp()
        self.start_slave()

    def call(self, command: str, address: str, *options: str, status: int = 0) -> str:
        result = self.pbdp(command, "--port", self.tap.port, "--baud", "1M", "--address", "5",
                           "--latency", "5s", "--object", address, *options)
        self.assertEqual(result.returncode, status, result.stderr)
        return result.stderr if status else "".join(result.stdout.split()).lower()

    def check_frames(self, frames: list[Decoded]) -> None:
        """Such calls send no NMT, so that they work beside another master."""
        self.assertEqual({(frame.service, frame.node, frame.malformed) for frame in frames},
                         {(SDO_REQUEST, 5, False), (SDO_REPLY, 5, False)})

    def test_expedited(self) -> None:
        # The library states no size for 4 bytes, as an HBM device does.
        values = [(0x2000, "78563412", "efbeadde"), (0x2002, "0000", "18fc"), (0x2003, "a5", "5a")]
        for index, before, after in values:
            self.assertEqual(self.call("read", f"{index:X}.0"), before)
            self.call("write", f"{index:X}.0", "--data", after)
            self.assertEqual(self.call("read", f"{index:X}.0"), after)
        frames = self.decoded()
        self.check_frames(frames)
        self.assertEqual([frame.step() for frame in frames if frame.request == 1],
                         [("write", 5, index, 0, after) for index, _, after in values])
        for index, _, _ in values:
            self.assertIn(("read", 5, index, 0), [frame.step() for frame in frames])

    def test_segments(self) -> None:
        # The library wrongly leaves the last full segment unmarked, and adds an empty one.
        self.assertEqual(self.call("read", "2004.0"), TEXT)
        self.call("write", "2004.0", "--data", LONG[:60])
        self.assertEqual(self.call("read", "2004.0"), LONG[:60])
        frames = self.decoded()
        self.check_frames(frames)
        self.assertIn(("write", 5, 0x2004, 0, "1e000000"), [frame.step() for frame in frames])
        self.assertEqual("".join(frame.data[:14 - 2 * (frame.unused or 0)]
                                 for frame in frames if frame.request == 0), LONG[:60])

    def test_blocks(self) -> None:
        # The write comes first: after a block read, the library wrongly takes the opening of a
        # block write for its end. Both sides check the CRC.
        self.call("write", "2004.0", "--data", LONG[:200], "--block")
        self.assertEqual(self.call("read", "2004.0", "--block"), LONG[:200])
        self.assertEqual(self.call("read", "2005.0", "--block"), LONG)
        # tshark 4.0 shows no field of a block's opening, and takes its data frames for commands.
        self.assertEqual({(frame.service, frame.node) for frame in self.decoded()},
                         {(SDO_REQUEST, 5), (SDO_REPLY, 5)})
        for opening in "605#C604200064000000", "605#A4042000", "605#A4052000":
            self.assertIn(opening, " ".join(self.tap.frames))

    def test_aborts(self) -> None:
        cases = [("read", 0x5FFF, 0, "", 0x06020000, "no such object"),
                 ("read", 0x1018, 9, "", 0x06090011, "sub-index"),
                 ("write", 0x6004, 0, "01000000", 0x06010002, "read-only"),
                 ("write", 0x2002, 0, "e903", 0x06090031, "too high")]
        for command, index, sub, data, _, words in cases:
            options = ["--data", data] if data else []
            self.assertIn(words, self.call(command, f"{index:X}.{sub}", *options, status=1))
        frames = self.decoded()
        self.check_frames(frames)
        self.assertEqual(
            [(frame.object_index, frame.sub, frame.abort) for frame in frames if frame.abort],
            [(index, sub, code) for _, index, sub, _, code, _ in cases])


class Run(PeerTest):
    def run_bench(self, bus: str, timing: list[tuple]) -> list[Decoded]:
        def done(samples: list[dict]) -> bool:
            return (sum(sample["peer.echo"] == -300 for sample in samples) >= 5
                    and {"705#05", "77F#05"} <= set(self.tap.frames))

        def write(index: int, sub: int, data: str) -> tuple:
            return ("write", 5, index, sub, data)

        self.start_slave()
        self.write_bench(bus + STATION)
        samples = self.run_until(done, "--set", "peer.setpoint=300")
        self.assertEqual({sample["peer.position"] for sample in samples} - {None}, {305419})
        self.assertLessEqual({sample["peer.echo"] for sample in samples}, {None, 0, -300})

        frames = self.decoded()
        self.assertFalse([frame for frame in frames if frame.malformed])
        steps = [frame.step() for frame in frames if frame.service == NMT or frame.request == 1]
        halt = ("nmt", 5, 0x80)
        self.assertEqual(
            # Halting a node twice does no harm.
            [step for step, before in zip(steps, [None, *steps]) if not step == before == halt],
            [halt,
             write(0x1800, 1, "85010080"), *(write(0x1800, *setting) for setting in timing),
             write(0x1A00, 0, "00"), write(0x1A00, 1, "20000460"), write(0x1A00, 2, "10000120"),
             write(0x1A00, 0, "02"), write(0x1800, 1, "85010000"),
             write(0x1400, 1, "05020080"), write(0x1600, 0, "00"), write(0x1600, 1, "10000220"),
             write(0x1600, 0, "01"), write(0x1400, 1, "05020000"),
             write(0x1016, 1, "d0077f00"), write(0x1017, 0, "f401"),
             ("nmt", 5, 0x01),
             halt, write(0x1016, 1, "00000000")])
        self.assertEqual({(frame.node, frame.state) for frame in frames
                          if frame.service == ERROR_CONTROL} - {(5, 0x7F)}, {(5, 5), (127, 5)})
        self.assertEqual({frame.data for frame in frames if frame.service == TPDO1}
                         - {"0ba904000000"}, {"0ba90400d4fe"})
        outputs = [frame.data for frame in frames if frame.service == RPDO1]
        self.assertEqual((set(outputs), outputs[-1]), ({"0000", "2c01"}, "0000"))
        # The start-up reads each input once, for its width. After that they come by the PDO alone.
        started = next(place for place, frame in enumerate(frames)
                       if frame.service == NMT and frame.step() == ("nmt", 5, 0x01))
        self.assertFalse([frame for frame in frames[started:]
                          if frame.object_index in (0x6004, 0x2001)])
        return frames

    def test_with_a_cycle_each_pdo_answers_a_sync(self) -> None:
        services = [frame.service for frame in self.run_bench("cycle = 20ms\n", [(2, "01")])]
        self.assertGreaterEqual(services.count(SYNC), services.count(TPDO1))

    def test_without_a_cycle_the_pdo_has_a_timer(self) -> None:
        frames = self.run_bench("", [(2, "fe"), (5, "0a00")])
        self.assertNotIn(SYNC, [frame.service for frame in frames])
