"""Signals, modes, waits and recordings, on the simulator."""

import contextlib
import math
import threading
import time
from typing import Any

import pytest

import pbdp
from benches import DEMO, EXAMPLES, LOOP, T12, TRIP, simulator


@pytest.fixture
def loop():
    with pbdp.Bench.from_text(LOOP) as bench:
        yield bench


def test_signals_are_a_mapping():
    with pbdp.Bench(DEMO, port="sim") as bench:
        assert bench.mode == pbdp.Mode.OPERATE
        assert list(bench)[:2] == ["force.gross", "force.net"]
        bench.fire("force.tare")
        bench["force.limit1"] = 2.5
        assert (bench["force.limit1"], bench.unit("force.limit1")) == (2.5, "kN")
        bench["force.limit1"] = "2.25 kN"
        sample = bench.sample()
        assert "force.status1.ok" in bench and "force.nett" not in bench
        assert bench.get("force.nett") is None
        with pytest.raises(KeyError, match="nett"):
            bench["force.nett"]
        wrong: Any
        for wrong in math.nan, 1e30, "much", "1\0":
            with pytest.raises(pbdp.BadCall):
                bench["force.limit1"] = wrong
        assert bench.stations["shaft"].state == pbdp.StationState.EXCHANGE
        assert bench.stations["shaft"].counters[pbdp.Counter.EXCHANGES] > 0
    assert sample["force.limit1"] == 2.25 and sample["force.status1"] & 0x8000
    assert "value OK" in sample.text("force.status1")


def test_no_value_is_never_a_number(loop):
    loop.mode = pbdp.Mode.STOP
    for read in loop.__getitem__, loop.get:
        with pytest.raises(pbdp.NotValid, match="io.echo has no valid value"):
            read("io.echo")


def test_a_stored_output_does_not_look_confirmed(loop):
    loop.set_mode("clear")
    with pytest.raises(pbdp.Pending, match="is stored"):
        loop["io.level"] = 6
    assert loop.store("io.level", 7) is False
    loop.set_mode("operate")
    loop.wait_until(lambda sample: sample["io.echo"] == 7, timeout=5)
    assert loop.store("io.level", 8) is True


def test_outputs_are_set_together_or_not_at_all():
    text = LOOP.replace("cfg = 70", "cfg = 71") + "output.other = int16 offset=2\n"
    with pbdp.Bench.from_text(text) as bench:
        bench.update({"io.level": "3 A", "io.other": 4})
        with pytest.raises(pbdp.BadCall):
            bench.update({"io.level": 5, "io.other": 1e6})
        assert (bench["io.level"], bench["io.other"]) == (3, 4)


def test_raw_stations_give_bytes():
    with pbdp.Bench.from_text(LOOP.split("input.")[0].replace("safe_time", ";")) as bench:
        bench["io.out"] = b"\x12\x34"
        assert bench.wait_until(lambda sample: sample["io.in"] == b"\x12\x34", 5)


def test_wait_until_sees_every_cycle_and_samples_keep(loop):
    loop["io.level"] = 1
    seen = []

    def slow(sample):
        seen.append(sample)
        if len(seen) == 1:
            loop["io.level"] = 2
            time.sleep(0.05)
        return len(seen) == 20

    loop.wait_until(slow, 10)
    assert [sample.cycle - seen[0].cycle for sample in seen] == list(range(20))
    assert (seen[0]["io.level"], seen[-1]["io.level"]) == (1, 2)


def test_a_time_out_says_what_it_saw(loop):
    loop["io.level"] = 9
    with pytest.raises(TimeoutError, match=r"not met in 0.05 s .* io.level = 9 A$"):
        loop.wait_until(lambda sample: sample["io.level"] > 9, 0.05)
    with pytest.raises(pbdp.UnknownName):
        loop.wait_until(lambda sample: sample["io.lvel"] > 9, 5)
    with pytest.raises(pbdp.BadCall):
        loop.wait_until(bool, math.nan)


def test_a_trip_is_neither_a_time_out_nor_a_success():
    with pbdp.Bench.from_text(TRIP) as bench:
        with pytest.raises(pbdp.Tripped, match="io.echo is 150 A, above 100 A") as caught:
            bench["io.level"] = 150
            bench.wait_until(lambda sample: sample["io.echo"] == 1, 10)
        assert (caught.value.trip.name, caught.value.trip.value) == ("high", 150)
        call: Any
        for call in bench.sleep, bench.record, lambda value: bench.store("io.level", value):
            with pytest.raises(pbdp.Tripped):
                call(5)
        bench.wait_until(lambda sample: bench.mode == pbdp.Mode.CLEAR, 5, any_mode=True)
        assert pbdp.EventKind.TRIP in [event.kind for event in bench.events()]
        assert pbdp.EventKind.TRIP not in [event.kind for event in bench.events()]
        bench.wait_until(lambda sample: sample["io.echo"] < 100, 5, any_mode=True)
        bench.set_mode("operate")
        assert bench.trip is None


def test_a_lost_station_is_no_time_out_and_its_safe_values_are_missed(tmp_path):
    with simulator(tmp_path, LOOP) as (port, process):
        bench = pbdp.Bench.from_text(LOOP, port)
        bench.start()
        process.kill()
        with pytest.raises(pbdp.LeftOperate):
            bench.wait_until(lambda sample: False, 20)
        with contextlib.suppress(pbdp.DeviceFailed):  # if that stop has yet to fail
            bench.close()
        assert any("safe values" in event.text for event in bench.history)


def test_auto_clear_ends_a_wait_while_the_safe_values_are_sent(tmp_path):
    text = LOOP.replace("safe_time = 100ms", "safe_time = 1s")
    text += "[station other]\naddress = 9\ncfg = 10\n"
    with simulator(tmp_path, text, "--fault", "other:off=60s@2500ms") as (port, _):
        with pbdp.Bench.from_text(text, port) as bench, pytest.raises(pbdp.LeftOperate):
            bench.wait_until(lambda sample: sample["io.echo"] == 4660, 20)


def test_close_says_if_safe_values_were_not_confirmed(tmp_path):
    text = LOOP.replace("[bus]", "[bus]\nauto_clear = no")
    with simulator(tmp_path, text) as (port, process):
        with pytest.raises(pbdp.DeviceFailed, match=r"io \(3\): has not confirmed its safe values"):
            with pbdp.Bench.from_text(text, port):
                process.kill()
                process.wait()


def test_the_watchdog_spares_waits_and_catches_a_hang():
    with pbdp.Bench.from_text(LOOP, watchdog=0.4) as bench:
        bench.record(0.6)
        bench.sleep(0.6)
        with pytest.raises(pbdp.Timeout):
            bench.wait_until(lambda sample: False, 0.6)
        logger = threading.Thread(target=lambda: bench.record(1, any_mode=True))
        logger.start()
        logger.join()
        with pytest.raises(pbdp.WatchdogExpired):
            bench["io.level"] = 1
        bench.set_mode("operate")
        bench["io.level"] = 1


@pytest.mark.parametrize("path", [DEMO, EXAMPLES / "canopen.ini"])
def test_record_gives_every_cycle(path):
    with pbdp.Bench(path, "sim") as bench:
        recording = bench.record(0.2)
        assert len(bench.record(cycles=7)) == 7
    assert 2 <= len(recording) <= 22 and recording.seconds[-1] - recording.seconds[0] < 0.2
    assert list(recording.cycles) == list(range(recording.cycles[0], recording.cycles[-1] + 1))
    table = recording.to_pandas()
    assert list(table.columns) == list(bench) and table.attrs["units"]["shaft.torque_lp1"] == "Nm"
    assert list(table["force.net"]) == list(recording["force.net"])
    assert recording.to_numpy().shape == (len(recording), len(bench))


def test_a_change_of_unit_ends_a_recording():
    with pbdp.Bench.from_text(T12) as bench:
        change = threading.Timer(0.3, bench.objects.__setitem__, ["shaft.torque_unit", "kNm"])
        change.start()
        with pytest.raises(pbdp.UnitChanged, match='from "Nm" to "kNm"') as caught:
            bench.record(20)
        change.join()
    recording = caught.value.recording
    assert recording is not None and recording.units["shaft.torque_lp1"] == "Nm"
    assert math.isnan(recording["shaft.torque_lp1"][-1])  # while the scale was read again


def test_a_recording_does_not_hide_a_lost_port(tmp_path):
    with simulator(tmp_path, LOOP) as (port, process):
        with pbdp.Bench.from_text(LOOP, port, mode="clear") as bench:
            threading.Timer(0.2, process.kill).start()
            try:
                assert math.isnan(bench.record(1.5)["io.echo"][-1])
            except pbdp.CyclesLost as error:
                assert error.recording and "no cycle has come" in str(error)


def test_lost_cycles_are_noticed(monkeypatch):
    # Rows of 244 bytes each way fill the library's 2 MB soon.
    stations = "".join(f"[station s{n}]\naddress = {n}\ncfg = {'7F ' * 7}\n"
                       "input.x = int16 offset=0\n" for n in range(3, 7))
    with pbdp.Bench.from_text(f"[bus]\nport = sim\nbaud = 12M\n{stations}") as bench:
        def fall_behind(*_):
            start = bench.sample().cycle
            while bench.sample().cycle < start + 2400:
                time.sleep(0.05)

        def wait_too_slowly(*_):
            monkeypatch.undo()
            with pytest.raises(pbdp.CyclesLost, match="missed"):
                bench.wait_until(fall_behind, 60)

        monkeypatch.setattr(bench._guard, "check", wait_too_slowly)  # which holds up the recorder
        with pytest.raises(pbdp.CyclesLost, match="missed"):
            bench.record(60)
