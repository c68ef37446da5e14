"""Each way out of a script, judged by the telegrams that reach the simulator."""

import contextlib
import os
import select
import signal
import subprocess
import sys
import threading
import time
import tty

import pytest

import pbdp
from benches import LOOP, T12, simulator, write

# Data_Exchange to station 3 with two bytes, up to its frame control.
EXCHANGE = bytes.fromhex("68 05 05 68 03")
LIVE, SAFE, ZERO = b"\x00\x07", b"\x12\x34", b"\x00\x00"


@contextlib.contextmanager
def tapped(folder, text):
    """A port that leads to a simulator, and a list that gets each new value of the outputs."""
    with simulator(folder, text) as (link, _):
        near, port = os.openpty()
        far = os.open(link, os.O_RDWR | os.O_NOCTTY)
        tty.setraw(port)
        tty.setraw(far)
        sent, done = bytearray(), threading.Event()

        def relay():
            while not done.is_set():
                for source in select.select([near, far], [], [], 0.02)[0]:
                    data = os.read(source, 4096)
                    os.write(far if source == near else near, data)
                    sent.extend(data if source == near else b"")

        thread = threading.Thread(target=relay)
        thread.start()
        outputs: list[bytes] = []
        try:
            yield os.ttyname(port), outputs
        finally:
            done.set()
            thread.join()
            for descriptor in near, far, port:
                os.close(descriptor)
        for frame in bytes(sent).split(EXCHANGE)[1:]:
            if outputs[-1:] != [frame[2:4]]:
                outputs.append(frame[2:4])


START = """
import gc, os, signal, sys, threading, time, pbdp
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
def later(number):
    threading.Timer(0.1, os.kill, [os.getpid(), number]).start()
bench = pbdp.Bench(sys.argv[1], sys.argv[2])
"""
WITH = "with bench:\n bench['io.level'] = 7\n "
BARE = "bench.start(); bench['io.level'] = 7\n"
WAYS_OUT = {
    "end": (WITH + "pass", 0),
    "exception": (WITH + "1 / 0", 1),
    "exit": (WITH + "sys.exit(3)", 3),
    "ctrl_c": (WITH + "later(2); bench.wait_until(lambda s: False, 60)", -signal.SIGINT),
    "ctrl_c_in_close": (WITH + "later(2); bench.close(); time.sleep(60)", -signal.SIGINT),
    "sigterm": (WITH + "later(15); bench.record(60)", -signal.SIGTERM),
    "sighup": (WITH + "later(1); time.sleep(60)", -signal.SIGHUP),
    "own_handler": (WITH + "signal.signal(15, lambda *_: (bench.close(), sys.exit(4)))\n "
                    "later(15); bench.record(60)", 4),
    "no_close": (BARE + "threading.Thread(target=bench.sleep, args=[60], daemon=True).start()", 0),
    "garbage": (BARE + "del bench; gc.collect(); os._exit(0)", 0),
    "fork": (WITH + "if os.fork() == 0:\n  try: bench['io.echo']\n  except pbdp.Closed: sys.exit(5)"
             "\n assert os.wait()[1] == 5 << 8\n bench['io.level'] = 7", 0),
}


@pytest.mark.parametrize("way", WAYS_OUT)
def test_every_way_out_sends_the_safe_values(tmp_path, way):
    script, status = WAYS_OUT[way]
    with tapped(tmp_path, LOOP) as (port, outputs):
        result = subprocess.run([sys.executable, "-c", START + script,
                                 write(tmp_path / "bench.ini", LOOP), port], timeout=30)
    assert result.returncode == status
    assert outputs == [ZERO, LIVE, SAFE, ZERO]


def test_nothing_goes_live_if_a_station_is_missing(tmp_path):
    text = LOOP.replace("[bus]", "[bus]\nauto_clear = no") + "initial.level = 7\n"
    with tapped(tmp_path, text) as (port, outputs):
        bench = pbdp.Bench.from_text(text + "[station other]\naddress = 9\ncfg = 10\n", port)
        with pytest.raises(pbdp.DeviceFailed, match=r"other \(9\)"), bench:
            pass
        assert bench.closed
    assert outputs == [ZERO]


@contextlib.contextmanager
def interrupted():
    """Not a test of speed: each call below would block for many times as long."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT])
    start = time.monotonic()
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            yield
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)
    assert time.monotonic() - start < 4


def test_ctrl_c_keeps_what_was_recorded():
    with pbdp.Bench.from_text(LOOP) as bench, interrupted():
        try:
            bench.record(60, ["io.echo"])
        except KeyboardInterrupt as interrupt:
            assert vars(interrupt)["recording"].signals == ("io.echo",)
            raise


def test_ctrl_c_ends_a_start_and_a_scan(tmp_path):
    with simulator(tmp_path, LOOP, "--fault", "io:not_ready=60s") as (port, _):
        with interrupted():
            pbdp.scan(port)
        bench = pbdp.Bench.from_text(LOOP, port)
        with interrupted(), bench:
            pass
        assert bench.closed


@pytest.mark.parametrize("job", ["dump", "restore"])
def test_ctrl_c_ends_a_long_transfer(job):
    with pbdp.Bench.from_text(T12) as bench:
        dump = bench.dump("shaft") if job == "restore" else None
    bench = pbdp.Bench.from_text(T12.replace("5ms", "100ms"))
    bench.start()
    with interrupted():
        try:
            bench.restore("shaft", dump) if dump else bench.dump("shaft")
        finally:
            bench.close()


def test_an_interrupted_request_for_operate_is_withdrawn():
    with pbdp.Bench.from_text(LOOP.replace("safe_time = 100ms", "safe_time = 1s")) as bench:
        leaving = threading.Thread(target=lambda: pytest.raises(pbdp.Error, bench.set_mode, 1))
        leaving.start()
        bench.wait_until(lambda sample: sample["io.echo"] == 4660, 5, any_mode=True)
        with interrupted():
            bench.set_mode("operate")
        leaving.join()
        assert bench.store("io.level", 7) is False
        bench.sleep(0.1)
        assert bench.mode == pbdp.Mode.CLEAR


def test_closing_beside_other_threads():
    bench = pbdp.Bench.from_text(T12)
    bench.start()
    calls = [lambda: bench["shaft.torque_lp1"], lambda: bench.record(60), bench.sample,
             lambda: bench.dump("shaft"), lambda: bench.wait_until(lambda sample: False, 60),
             lambda: bench.next_event(60), lambda: bench.trip, lambda: bench.stations]
    failures = []

    def repeat(call):
        try:
            while True:
                with contextlib.suppress(pbdp.NotValid):
                    call()
        except Exception as error:
            failures.append(type(error))

    threads = [threading.Thread(target=repeat, args=[call]) for call in calls]
    for thread in threads:
        thread.start()
    bench.sleep(0.1)
    threads.append(threading.Thread(target=bench.close))
    threads[-1].start()
    bench.close()
    for thread in threads:
        thread.join()
    assert failures == [pbdp.Closed] * len(calls)
