"""The baseline for CAN: python-can starts a node, and only receives. cycle_speed runs it."""
import signal
import sys
import time

import can
from can.interfaces.slcan import slcanBus

NMT_START = 0x01
NMT_STOP = 0x02


def main(port: str, node: int, seconds: float, result: str) -> None:
    with slcanBus(channel=port, bitrate=1000000, sleep_after_open=0) as bus:
        def command(code: int) -> None:
            bus.send(can.Message(arbitration_id=0, data=[code, node], is_extended_id=False))

        # recv does not return while input comes faster than it reads, so the node must stop.
        signal.signal(signal.SIGALRM, lambda *_: command(NMT_STOP))
        signal.setitimer(signal.ITIMER_REAL, seconds)
        command(NMT_START)
        frames = misses = 0
        cpu = time.process_time()
        # It also gives None for the adapter's answers.
        while misses < 3:
            got = bus.recv(0.1) is not None
            frames += got
            misses = 0 if got else misses + 1
        cpu = time.process_time() - cpu
    with open(result, "w", encoding="ascii") as file:
        print(frames, cpu * 1e6, file=file)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), sys.argv[4])
