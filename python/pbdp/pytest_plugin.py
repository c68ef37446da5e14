"""The `bench` fixture, so that one test runs on the simulator and on the rig."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Generator, Iterator
from typing import Any

import pytest

import pbdp
from pbdp._library import FilePath

_BENCH = pytest.StashKey[pbdp.Bench]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("pbdp")
    group.addoption("--bench", dest="pbdp_bench", metavar="FILE",
                    help="the bench file behind the `bench` fixture")
    group.addoption("--port", dest="pbdp_port", metavar="PORT",
                    help="replaces the bench file's port; `sim` is the simulator")
    group.addoption("--bench-watchdog", dest="pbdp_watchdog", metavar="SECONDS", type=float,
                    help="stop the bench if a test neither uses it nor waits on it for that long")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "bench(mode, watchdog): arguments for this test's bench")


def pytest_report_header(config: pytest.Config) -> list[str]:
    bench, port = config.getoption("pbdp_bench"), config.getoption("pbdp_port")
    return [f"pbdp: {bench} on {port or 'its own port'}"] if bench else []


def _bench_path(config: pytest.Config) -> FilePath:
    path: str | None = config.getoption("pbdp_bench")
    if path is None:
        # A skip would let a run that tested nothing pass.
        pytest.fail("this test needs a bench: run pytest with --bench FILE, and with --port sim "
                    "for the simulator", pytrace=False)
    return config.invocation_params.dir / path


@pytest.fixture
def bench(request: pytest.FixtureRequest) -> Iterator[pbdp.Bench]:
    """The bench of --bench and --port in Operate. Each test gets a new start and a safe stop."""
    config = request.config
    options = {"watchdog": config.getoption("pbdp_watchdog")}
    for marker in reversed(list(request.node.iter_markers("bench"))):  # the closest wins
        if marker.args:
            pytest.fail('the bench marker takes keywords, as in bench(mode="clear")', pytrace=False)
        options.update(marker.kwargs)
    with contextlib.ExitStack() as stack:
        try:
            opened = pbdp.Bench(_bench_path(config), config.getoption("pbdp_port"), **options)
            request.node.stash[_BENCH] = opened
            stack.enter_context(opened)
        except pbdp.Error as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        yield opened


@pytest.fixture
def check_telegrams(request: pytest.FixtureRequest) -> Callable[[FilePath], None]:
    """Compares the telegrams of --bench with a file that is named relative to the test's."""
    def check(saved: FilePath) -> None:
        try:
            pbdp.check_telegrams(_bench_path(request.config), request.path.parent / saved)
        except pbdp.Error as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
    return check


def _unnoticed_stop(bench: pbdp.Bench) -> str:
    guard = bench._guard
    stop = "" if guard.reported else guard.overlooked
    try:
        if not bench.closed and not guard.reported:
            guard.check(any_mode=False)
    except pbdp.Error as error:
        stop = str(error)
    return stop and f"the test did not notice that the bench had stopped: {stop}"


@pytest.hookimpl(hookwrapper=True)  # type: ignore[misc]
def pytest_runtest_call(item: pytest.Item) -> Generator[None, Any, None]:
    """pytest would format the traceback first, which can take seconds."""
    failure = (yield).excinfo
    bench = item.stash.get(_BENCH, None)
    if bench is not None and failure is not None and issubclass(failure[0], KeyboardInterrupt):
        bench._bus.end()


@pytest.hookimpl(hookwrapper=True)  # type: ignore[misc]
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    report = (yield).get_result()
    bench = item.stash.get(_BENCH, None)
    if bench is None:
        return
    if report.when == "call" and report.passed and (stop := _unnoticed_stop(bench)):
        report.outcome, report.longrepr = "failed", stop
    if report.failed:
        if item.config.getoption("usepdb", False):
            bench._bus.withdraw_operate()  # the debugger opens before the fixture ends
        events = "\n".join(map(str, bench.history))
        report.sections.append((f"Captured bench events {report.when}", events))
    if report.when == "teardown":
        del item.stash[_BENCH]
