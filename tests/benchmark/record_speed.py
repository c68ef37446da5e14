"""What Bench.record costs for 20 signals: record_speed.py [SECONDS [CYCLE]]

It counts the CPU time of the thread that records, with the library's decoding, but not the bus's
thread, in which the simulator runs too. It exits with 1 if it misses a target.
"""

import math
import sys
import time

import pbdp

SIGNALS = 20
TARGET_RATE = 5000
TARGET_LOAD = 0.10


def bench_text(cycle: str) -> str:
    inputs = "".join(f"input.x{index} = int16 offset={2 * index} scale=0.01 unit=Nm\n"
                     for index in range(SIGNALS))
    return (f"[bus]\nport = sim\nbaud = 12M\ncycle = {cycle}\n"
            f"[station rig]\naddress = 3\ncfg = 5F 53\n{inputs}")


def main(seconds: str = "20", cycle: str = "180us") -> bool:
    with pbdp.Bench.from_text(bench_text(cycle)) as bench:
        start, thread, process = time.monotonic(), time.thread_time(), time.process_time()
        recording = bench.record(float(seconds))
        thread, process = time.thread_time() - thread, time.process_time() - process
        elapsed = time.monotonic() - start
    rate, load = len(recording) / elapsed, thread / elapsed
    lost = recording.cycles[-1] - recording.cycles[0] + 1 - len(recording)
    invalid = sum(math.isnan(value) for name in recording.signals for value in recording[name])
    print(f"{len(recording)} cycles of {len(recording.signals)} signals, {rate:.0f} a second")
    print(f"lost cycles: {lost}; invalid values: {invalid}")
    print(f"the recorder: {load:.1%} of a core, {thread / len(recording) * 1e6:.1f} us a cycle")
    print(f"with the bus and the simulator: {process / elapsed:.1%}")
    if rate < TARGET_RATE:
        print(f"The bus fell short of {TARGET_RATE} cycles a second; try a quieter machine.")
    return rate >= TARGET_RATE and lost == 0 and load < TARGET_LOAD


if __name__ == "__main__":
    sys.exit(0 if main(*sys.argv[1:]) else 1)
