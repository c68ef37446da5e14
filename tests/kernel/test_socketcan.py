"""CANopen on vcan. The kernel's own SLCAN driver and gateway join `pbdp sim` to it."""
import json

from guest import WITHOUT_RIGHTS, GuestTest, Job

BENCH = """
[bus]
protocol = canopen
baud = 1M
cycle = 100ms
latency = 5s
timeout = 10s

[station force]
address = 3
device = mp55
inputs = gross

[station encoder]
address = 1
device = twk
inputs = position
"""
PORT = "can:vcan0"


class SocketCanTest(GuestTest):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        cls.boot(BENCH)
        machine = cls.machine
        sim = Job(machine, "pbdp sim bench.ini --link nodes")
        sim.wait_for(lambda: machine.attempt("[ -e nodes ]").status == 0)
        driver = Job(machine, "slcand -F -o -s8 $(realpath nodes) nodes0")
        driver.wait_for(lambda: machine.attempt("ip link show nodes0").status == 0)
        machine.run("ip link set nodes0 qlen 1000 && ip link set nodes0 up && "
                    "ip link add vcan0 type vcan && ip link set vcan0 up && "
                    "cangw -A -s vcan0 -d nodes0 && cangw -A -s nodes0 -d vcan0 -e")

    def test_ports_lists_the_interfaces(self) -> None:
        listed = json.loads(self.machine.run("pbdp ports --format json"))["can_interfaces"]
        self.assertEqual({each["port"]: each["state"] for each in listed},
                         {PORT: "up", "can:nodes0": "up"})

    def test_run_survives_the_link_going_down(self) -> None:
        watcher = self.start("candump -L vcan0")
        self.wait_until("grep vcan0 /proc/net/can/rcvlist_all | grep -c 000 | grep -x 2")
        run = self.start_run(WITHOUT_RIGHTS, PORT)
        # NMT's start command for each node, as CiA 301 gives it.
        watcher.wait_for(lambda: all(f" 000#01{node}\n" in watcher.out() for node in ["01", "03"]))
        self.check_outage(run, lambda: self.machine.run("ip link set vcan0 down"),
                          lambda: self.machine.run("ip link set vcan0 up"))
        self.finish(run)

    def test_root_starts_a_link_that_is_down_and_others_are_told_how(self) -> None:
        self.machine.run("ip link set vcan0 down")
        self.addCleanup(self.machine.run, "ip link set vcan0 up")
        status, _, err = self.machine.attempt(f"{WITHOUT_RIGHTS} run bench.ini --port {PORT}")
        self.assertEqual(status, 1)
        self.assertIn("ip link set vcan0 up", err)
        self.finish(self.start_run("pbdp", PORT))

    def test_dump_equals_one_without_the_kernel(self) -> None:
        """Measured values move, and the runs have changed the node's link settings."""
        def dump(port: str) -> dict:
            text = self.machine.run(f"pbdp dump bench.ini encoder --format json --port {port}")
            return {each["name"]: each["raw"] if each["access"] == "constant" else "raw" in each
                    for each in json.loads(text)["objects"]}

        objects = dump(PORT)
        self.assertEqual(objects, dump("sim"))
        # CiA 406's profile number, and a text that takes several segments.
        self.assertEqual(objects["device_type"][:4], "9601")
        self.assertEqual(bytes.fromhex(objects["device_name"]).rstrip(b"\0"), b"Encoder TRN")

    def test_scan_finds_the_nodes(self) -> None:
        found = json.loads(self.machine.run(
            f"pbdp scan --port {PORT} --baud 1M --addresses 1,3 --timeout 10s --format json"))
        self.assertEqual({each["address"]: each["device"] for each in found["stations"]},
                         {1: "twk", 3: "mp55"})
