"""What other threads, and wrong types, must not do to a bench's outputs."""

import threading
import time

import pytest

import pbdp
from benches import LOOP


def test_bytes_are_never_sent_as_a_number():
    with pbdp.Bench.from_text(LOOP) as bench:
        with pytest.raises(pbdp.BadCall, match="not bytes"):
            bench.update({"io.level": b"\x12\x34"})
        assert bench["io.level"] == 0


def test_a_request_for_clear_wins_over_a_start():
    bench = pbdp.Bench.from_text(LOOP)

    def ask_for_clear():
        while True:
            try:
                return bench.set_mode("clear")
            except pbdp.BadCall:  # not started yet
                time.sleep(0.001)

    asker = threading.Thread(target=ask_for_clear)
    asker.start()
    with bench:
        asker.join()
        assert bench.mode == pbdp.Mode.CLEAR


def test_a_later_thread_does_not_inherit_the_watchdog():
    bench = pbdp.Bench.from_text(LOOP, watchdog=0.3)
    modes = []

    def log():
        deadline = time.monotonic() + 20
        while bench.mode == pbdp.Mode.OPERATE and time.monotonic() < deadline:
            time.sleep(0.02)
        modes.append(bench.mode)

    for work in (bench.start, log):
        thread = threading.Thread(target=work)
        thread.start()
        thread.join()
    bench.close()
    assert modes == [pbdp.Mode.CLEAR]
