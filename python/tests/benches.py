"""Bench files, and a simulator in another process whose wire can be read afterwards."""

import contextlib
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
EXAMPLES = ROOT / "examples"
DEMO = ROOT / "tools/commands/demo.ini"

# A simulated station without a profile repeats its outputs in its inputs.
LOOP = """
[bus]
port = sim
baud = 1.5M
cycle = 5ms
latency = 100ms
safe_time = 100ms

[station io]
address = 3
cfg = 70
input.echo = int16 offset=0 unit=A
output.level = int16 offset=0 unit=A
safe.level = 4660
"""
TRIP = LOOP.replace("safe.level = 4660", "safe.level = 1") + """
[trip high]
signal = io.echo
above = 100 A
"""
T12 = """
[bus]
port = sim
baud = 1.5M
cycle = 5ms

[station shaft]
address = 6
device = t12
inputs = torque_lp1, torque_status
"""


def write(path: Path, text: str) -> Path:
    path.write_text(text, encoding="utf-8")
    return path


@contextlib.contextmanager
def simulator(folder: Path, bench: str, *options: str) -> Iterator[tuple[Path, subprocess.Popen]]:
    link = folder / "bus"
    command = ["pbdp", "sim", str(write(folder / "sim.ini", bench)), "--link", str(link), *options]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            while not link.exists():
                assert process.poll() is None
                time.sleep(0.01)
            yield link, process
        finally:
            process.kill()
