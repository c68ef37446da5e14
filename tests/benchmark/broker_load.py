"""Runs many simulated benches into one mosquitto on 127.0.0.1, and accounts for every sample."""

import argparse
import json
import os
import re
import socket
import statistics
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Callable

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = 60


def wait_for(condition: Callable[[], bool], what: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            sys.exit(f"waited in vain for {what}")
        time.sleep(0.1)


def start(stack: ExitStack, log: Path, *command: str) -> "subprocess.Popen[bytes]":
    with log.open("w") as output:
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    stack.callback(process.wait)
    stack.callback(process.kill)
    return process


def start_broker(stack: ExitStack, folder: Path) -> str:
    """With a subscriber to everything, which writes to the file `received`. Returns the port."""
    reserved = stack.enter_context(socket.socket())
    reserved.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    reserved.bind(("127.0.0.1", 0))
    port = str(reserved.getsockname()[1])
    settings, log = folder / "mosquitto.conf", folder / "broker"
    settings.write_text(
        f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"
        "max_queued_messages 100000\nmax_inflight_messages 1000\n"
        "log_type information\nlog_type subscribe\nlog_type error\n")
    start(stack, log, "/usr/sbin/mosquitto", "-c", str(settings))
    wait_for(lambda: " running" in log.read_text(), "the broker")
    start(stack, folder / "received", "mosquitto_sub", "-h", "127.0.0.1", "-p", port,
          "-q", "1", "-t", "lab/#", "-F", "%U %t %p")
    wait_for(lambda: "lab/#" in log.read_text(), "the subscriber")
    return port


def cpu_seconds(process: "subprocess.Popen[bytes]") -> float:
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime


def account(folder: Path, benches: int) -> bool:
    """Compares each bench's own counts with what the subscriber got."""
    cycles: dict[str, list[int]] = defaultdict(list)
    delays = []
    for line in (folder / "received").read_text().splitlines():
        arrival, topic, payload = line.split(" ", 2)
        if topic.endswith("/samples"):
            sample = json.loads(payload)
            cycles[topic.split("/")[1]].append(sample["cycle"])
            delays.append(float(arrival) - sample["unix_time"])
    made = delivered = received = twice = 0
    agreed = True
    for name in map(str, range(benches)):
        summary = (folder / name).read_text()
        counts = re.search(r"(\d+) cycles, \d+ skipped.* (\d+) of (\d+) samples delivered",
                           summary, re.DOTALL)
        if counts is None:
            sys.exit(f"bench {name} gave no summary:\n{summary}")
        own_cycles, own_delivered, own_total = map(int, counts.groups())
        distinct = len(set(cycles[name]))
        agreed &= own_cycles == own_total and own_delivered <= distinct <= own_total
        made += own_cycles
        delivered += own_delivered
        received += distinct
        twice += len(cycles[name]) - distinct
    print(f"cycles {made}, confirmed {delivered}, reported lost {made - delivered}, "
          f"received {received}, twice {twice}")
    if len(delays) > 1:
        steps = statistics.quantiles(delays, n=100)
        print(f"from cycle to subscriber: median {steps[49] * 1e3:.0f} ms, "
              f"99th percentile {steps[98] * 1e3:.0f} ms")
    print("every sample is accounted for" if agreed else "THE COUNTS DISAGREE")
    return agreed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--benches", type=int, default=50)
    parser.add_argument("--seconds", type=int, default=30)
    parser.add_argument("--cycle", default="20ms")
    parser.add_argument("--program", default=str(ROOT / "build/pbdp"))
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        bench = folder / "bench.ini"
        demo = subprocess.check_output([options.program, "demo", "--bench"], text=True)
        demo = re.sub(r"(?m)^cycle *=.*\n", "", demo)
        bench.write_text(demo.replace("[bus]", f"[bus]\ncycle = {options.cycle}"))
        url = f"mqtt://127.0.0.1:{start_broker(stack, folder)}/lab"
        command = [options.program, "run", str(bench), "--port", "sim", "--format", "none",
                   "--duration", f"{options.seconds}s"]
        benches = [start(stack, folder / str(number), *command, "--mqtt", f"{url}/{number}")
                   for number in range(options.benches)]
        cpu = statistics.median(map(cpu_seconds, benches))
        received = folder / "received"
        wait_for(lambda: received.read_text().count('"online": false') >= options.benches,
                 "each bench's last status")
        print(f"{options.benches} benches, {options.seconds} s, a cycle of {options.cycle}; "
              f"CPU of a bench with its simulator: {cpu / options.seconds:.1%} of a core")
        agreed = account(folder, options.benches)
    return 0 if agreed else 1


if __name__ == "__main__":
    sys.exit(main())
