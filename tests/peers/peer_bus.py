"""A pseudo-terminal for pbdp with a peer behind it, and tshark's reading of what passes."""
import json
import os
import re
import select
import signal
import socket
import subprocess
import tempfile
import threading
import time
import tty
import unittest
from pathlib import Path
from typing import Any, Callable, NamedTuple, Optional

HERE = Path(__file__).resolve().parent
PROGRAM = str(HERE.parents[1] / "build/pbdp")
PATIENCE = 30
FRAME = re.compile(rb"([tr])([0-9A-F]{3})([0-8])([0-9A-F]*)$", re.IGNORECASE)

# Function codes, as tshark reads them from the id.
NMT, SYNC, TPDO1, RPDO1, SDO_REPLY, SDO_REQUEST, ERROR_CONTROL = 0, 1, 3, 4, 11, 12, 14


class Decoded(NamedTuple):
    """Each is tshark's, and None where it shows no such field."""
    service: Optional[int]
    node: Optional[int]
    request: Optional[int]
    reply: Optional[int]
    object_index: Optional[int]
    sub: Optional[int]
    unused: Optional[int]
    abort: Optional[int]
    nmt: Optional[int]
    nmt_node: Optional[int]
    state: Optional[int]
    data: str
    malformed: bool

    def step(self) -> Optional[tuple]:
        """An NMT command, or the opening of a read or a write; otherwise None."""
        if self.nmt is not None:
            return ("nmt", self.nmt_node, self.nmt)
        if self.request == 1:
            return ("write", self.node, self.object_index, self.sub,
                    self.data[:8 - 2 * (self.unused or 0)])
        return ("read", self.node, self.object_index, self.sub) if self.request == 2 else None


def decode(frames: list[str], folder: Path) -> list[Decoded]:
    """The frames are as candump writes them: 605#4000100000000000."""
    log = folder / "candump.log"
    log.write_text("".join(f"({1e9 + at / 1000:.6f}) can0 {frame}\n"
                           for at, frame in enumerate(frames)))
    numbers = ["function_code", "node_id", "sdo.ccs", "sdo.scs", "sdo.main_idx", "sdo.sub_idx",
               "sdo.n", "sdo.abort_code", "nmt_ctrl.cd", "nmt_ctrl.node_id", "nmt_guard.state"]
    fields = [f"canopen.{name}" for name in numbers + ["sdo.data.bytes", "pdo.data.bytes"]]
    lines = subprocess.run(
        ["tshark", "-n", "-r", str(log), "-d", "can.subdissector,canopen", "-T", "fields",
         "-E", "occurrence=f", *(f"-e{field}" for field in fields + ["_ws.malformed"])],
        check=True, capture_output=True, text=True, timeout=2 * PATIENCE).stdout.splitlines()
    assert len(lines) == len(frames), f"tshark read {len(lines)} of {len(frames)} frames"
    decoded = []
    for line in lines:
        *cells, sdo, pdo, malformed = line.split("\t")
        values: list[Any] = [int(cell, 0) if cell else None for cell in cells]
        decoded.append(Decoded._make([*values, sdo + pdo, bool(malformed)]))
    return decoded


class Tap:
    """Passes bytes between a new pseudo-terminal and a peer, and keeps each frame in order."""

    def __init__(self, peer: int) -> None:
        self.peer = peer
        self.master, self.terminal = os.openpty()
        tty.setraw(self.terminal)
        self.port = "slcan:" + os.ttyname(self.terminal)
        self.frames: list[str] = []
        self.closing = threading.Event()
        self.thread = threading.Thread(target=self.relay, daemon=True)
        self.thread.start()

    def relay(self) -> None:
        other = {self.master: self.peer, self.peer: self.master}
        unread = dict.fromkeys(other, b"")
        unsent = dict.fromkeys(other, b"")
        for end in other:
            os.set_blocking(end, False)
        while not self.closing.is_set():
            readable, writable, _ = select.select(
                list(other), [end for end in other if unsent[end]], [], 0.02)
            for end in writable:
                unsent[end] = unsent[end][os.write(end, unsent[end]):]
            for end in readable:
                chunk = os.read(end, 4096)
                if not chunk:
                    return
                unsent[other[end]] += chunk
                *lines, unread[end] = re.split(rb"[\r\a]", unread[end] + chunk)
                for found in filter(None, map(FRAME.match, lines)):
                    kind, frame_id, length, data = (part.decode() for part in found.groups())
                    self.frames.append(
                        frame_id + "#" + ("R" + length if kind == "r" else data[:2 * int(length)]))

    def close(self) -> None:
        self.closing.set()
        self.thread.join()
        os.close(self.master)
        os.close(self.terminal)


class PeerTest(unittest.TestCase):
    """No test waits for a set time, so a loaded machine only makes it slower."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def spawn(self, arguments: list[str], **options: Any) -> subprocess.Popen:
        process = subprocess.Popen(arguments, cwd=self.folder, **options)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def wait_for(self, condition: Callable[[], Any], log: Path) -> None:
        end = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > end:
                self.fail(f"waited in vain; {log.name} has: {log.read_text()}")
            time.sleep(0.02)

    def attach(self, peer: int) -> None:
        self.tap = Tap(peer)
        self.addCleanup(self.tap.close)

    def start_slave(self) -> None:
        ours, theirs = socket.socketpair()
        self.addCleanup(ours.close)
        log = self.folder / "slave.log"
        with theirs, log.open("w") as errors:
            self.spawn(["node", str(HERE / "slave.js")], stdin=theirs, stdout=theirs, stderr=errors)
        self.wait_for(lambda: "ready\n" in log.read_text(), log)
        self.attach(ours.fileno())

    def pbdp(self, *arguments: str) -> subprocess.CompletedProcess:
        return subprocess.run([PROGRAM, *arguments], cwd=self.folder, capture_output=True,
                              text=True, timeout=PATIENCE)

    def write_bench(self, text: str) -> None:
        (self.folder / "bench.ini").write_text(
            "[bus]\nprotocol = canopen\nbaud = 1M\nlatency = 5s\ntimeout = 10s\n" + text)

    def run_until(self, done: Callable[[list[dict]], bool], *options: str) -> list[dict]:
        """Runs the bench until its samples' values satisfy `done`, and gives those."""
        out, log = self.folder / "samples.jsonl", self.folder / "run.log"

        def samples() -> list[dict]:
            return [json.loads(line)["values"] for line in out.read_text().split("\n")[:-1]]

        with out.open("w") as output, log.open("w") as errors:
            run = self.spawn([PROGRAM, "run", "bench.ini", "--port", self.tap.port,
                              "--format", "jsonl", *options], stdout=output, stderr=errors)
        self.wait_for(lambda: run.poll() is not None or done(samples()), log)
        self.assertIsNone(run.poll(), log.read_text())
        self.running_frames = len(self.tap.frames)
        run.send_signal(signal.SIGINT)
        self.assertEqual(run.wait(PATIENCE), 0, log.read_text())
        return samples()

    def decoded(self) -> list[Decoded]:
        return decode(list(self.tap.frames), self.folder)
