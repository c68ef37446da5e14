"""What the tests share: a booted machine for each class, and runs of pbdp inside it."""
import json
import subprocess
import tempfile
import time
import unittest
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Callable

from machine import PATIENCE, PROGRAM, Machine

WITHOUT_RIGHTS = "nsenter -S 1000 -G 1000 pbdp"

# The times allow for a guest that a loaded host doesn't run for a while.
PROFIBUS_BENCH = """
[bus]
baud = 19200
cycle = 100ms
latency = 2s
watchdog = 60s

[station force]
address = 5
device = mp55
format = int32
inputs = gross
outputs = limit1
decimals = 3
"""


def wait_for(condition: Callable[[], Any], explain: Callable[[], str]) -> None:
    end = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < end, f"waited in vain: {explain()}"
        time.sleep(0.1)


class Job:
    """A command in the guest's background."""
    count = 0

    def __init__(self, machine: Machine, command: str) -> None:
        Job.count += 1
        self.machine = machine
        self.name = name = f"job{Job.count}"
        machine.run(f"({command} & echo $! >{name}.pid; wait $!; echo $? >{name}.status) "
                    f">{name}.out 2>{name}.err & until [ -s {name}.pid ]; do sleep 0.05; done")

    def out(self) -> str:
        return self.machine.run(f"cat {self.name}.out")

    def err(self) -> str:
        return self.machine.run(f"cat {self.name}.err")

    def ended(self) -> bool:
        return self.machine.attempt(f"[ -s {self.name}.status ]").status == 0

    def wait_for(self, condition: Callable[[], Any]) -> None:
        wait_for(lambda: self.ended() or condition(), self.err)
        assert not self.ended(), f"it ended by itself: {self.err()}"

    def stop(self, signal: str = "TERM") -> int:
        if not self.ended():
            self.machine.attempt(f"kill -{signal} $(cat {self.name}.pid)")
            wait_for(self.ended, self.err)
        return int(self.machine.run(f"cat {self.name}.status"))

    def rows(self) -> list[dict]:
        return [json.loads(line)["values"] for line in self.out().split("\n")[:-1]]

    def wait_for_values(self) -> None:
        """Until five new rows in a row are complete."""
        start = len(self.rows())

        def complete() -> bool:
            last = self.rows()[start:][-5:]
            return len(last) == 5 and all(None not in row.values() for row in last)
        self.wait_for(complete)


class GuestTest(unittest.TestCase):
    machine: Machine
    folder: Path
    cleanup: ExitStack

    @classmethod
    def setUpClass(cls) -> None:
        cls.cleanup = ExitStack()
        cls.addClassCleanup(cls.cleanup.close)
        cls.folder = Path(cls.cleanup.enter_context(tempfile.TemporaryDirectory()))

    @classmethod
    def boot(cls, bench: str, *options: str) -> None:
        cls.machine = Machine(cls.folder, list(options), cls.cleanup)
        cls.machine.write("bench.ini", bench)

    @classmethod
    def start_slave(cls, name: str) -> str:
        """
        Gives a QEMU character device with a PROFIBUS slave behind it. QEMU passes the rate of its
        emulated chip on, and the slave hears only 19200, so a wrong divisor gets no answer.
        """
        bench, link, log = (cls.folder / f"{name}.{kind}" for kind in ["ini", "link", "log"])
        bench.write_text(PROFIBUS_BENCH)
        with log.open("w") as output:
            sim = subprocess.Popen([PROGRAM, "sim", bench, "--link", link, "--baud", "19200"],
                                   stdin=subprocess.DEVNULL, stdout=output, stderr=output)
        cls.cleanup.callback(sim.wait)
        cls.cleanup.callback(sim.kill)
        wait_for(lambda: link.exists() or sim.poll() is not None, log.read_text)
        assert link.exists(), log.read_text()
        return f"serial,id={name},path={link}"

    def start(self, command: str) -> Job:
        job = Job(self.machine, command)
        self.addCleanup(job.stop, "KILL")
        return job

    def start_run(self, pbdp: str, port: str) -> Job:
        run = self.start(f"{pbdp} run bench.ini --port {port} --format jsonl")
        run.wait_for_values()
        return run

    def wait_until(self, command: str) -> None:
        wait_for(lambda: self.machine.attempt(command).status == 0, lambda: command)

    def finish(self, run: Job) -> None:
        """The simulated force swings from 2 to 3 kN."""
        self.assertEqual(run.stop(), 0, run.err())
        forces = {row["force.gross"] for row in run.rows()} - {None}
        self.assertGreater(len(forces), 1)
        self.assertTrue(all(2 <= force <= 3 for force in forces), forces)
        self.assertIn("Stop: the slaves are released", run.err())

    def check_outage(self, run: Job, begin: Callable[[], Any], end: Callable[[], Any]) -> None:
        """No row has a value while the port is gone, and the run recovers by itself."""
        begin()
        run.wait_for(lambda: "No value is valid until the port is back" in run.err())
        run.wait_for(lambda: run.rows()[-1]["force.gross"] is None)
        first = len(run.rows()) - 1
        run.wait_for(lambda: len(run.rows()) >= first + 5)
        self.assertEqual({row["force.gross"] for row in run.rows()[first:]}, {None})
        end()
        run.wait_for_values()
