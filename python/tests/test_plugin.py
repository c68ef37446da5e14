"""The pytest plugin, in a pytest of its own."""

import subprocess
import sys

from benches import TRIP, write

TESTS = """
import time, pytest, pbdp

def test_fails(bench):
    bench["io.level"] = 7
    bench.events()
    assert False

def test_misses_a_trip(bench):
    bench["io.level"] = 150
    while bench.mode == pbdp.Mode.OPERATE:
        time.sleep(0.01)

def test_expects_a_trip(bench):
    with pytest.raises(pbdp.Tripped):
        bench["io.level"] = 150
        bench.sleep(10)

def test_starts_anew(bench):
    assert (bench.mode, bench["io.level"], bench.trip) == (pbdp.Mode.OPERATE, 0, None)

def test_misses_a_trip_and_tidies_up(bench):
    test_misses_a_trip(bench)
    bench.set_mode("clear")

@pytest.mark.bench(mode="clear")
class TestInClear:
    @pytest.mark.bench(watchdog=50)
    def test_both_markers_count(self, bench):
        assert bench.mode == pbdp.Mode.CLEAR
"""


def run(folder, *options):
    write(folder / "test_rig.py", TESTS)
    write(folder / "bench.ini", TRIP.replace("port = sim", "port = no_such_port"))
    return subprocess.run([sys.executable, "-m", "pytest", "-p", "pbdp.pytest_plugin", *options],
                          cwd=folder, capture_output=True, text=True).stdout


def test_each_test_gets_a_fresh_bench_and_failures_show_events(tmp_path):
    output = run(tmp_path, "--bench", "bench.ini", "--port", "sim")
    assert "3 failed, 3 passed" in output
    assert output.count("Captured bench events call") == 3 and " info: io (3): " in output
    assert "did not notice that the bench had stopped: trip high" in output


def test_no_bench_is_an_error_and_no_skip(tmp_path):
    output = run(tmp_path)
    assert "6 errors" in output and "run pytest with --bench FILE" in output
