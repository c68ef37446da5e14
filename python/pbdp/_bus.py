"""A pbdp_bus that any thread may use or close at any time.

Each thread holds a gate of its own during a call, and closing passes through every gate before it
frees the bus. A count of users would not do: Ctrl-C can strike between any two lines.
"""

from __future__ import annotations

import collections
import contextlib
import ctypes
import sys
import threading
from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import Any

from . import _abi, _exit, errors
from ._library import SLICE_SECONDS, FilePath, Job, call, decode, function, milliseconds
from .model import Event, EventKind, Level, Mode

KEPT_EVENTS = 10_000
DYING_SECONDS = 1


class Bus:
    def __init__(self, opener: str, source: FilePath, port: FilePath | None,
                 watchdog: float | None) -> None:
        if watchdog is not None and not watchdog > 0:
            raise errors.BadCall(f"watchdog is {watchdog}; give a time in seconds, or None")
        self.closed = ""  # the reason
        self.watchdog = watchdog
        self.slice = min(SLICE_SECONDS, (watchdog or 1) / 4)
        self.feeder = threading.current_thread()  # a later thread may get the same ident
        self.history: collections.deque[Event] = collections.deque(maxlen=KEPT_EVENTS)
        self.unread: collections.deque[Event] = collections.deque(maxlen=KEPT_EVENTS)
        self.safe_stops = 0  # only an event tells of one, since the mode stays Operate
        self.stop_failures: list[str] = []
        self._nobody_waits = False  # for the close, so that a failed stop is printed
        self._abandoned: set[Job] = set()
        self._make_locks()
        self._pointer = ctypes.c_void_p()
        function("end")  # a library that could not be stopped must not be started
        call(opener, self._pointer, source, port)
        _exit.watch(self)
        if watchdog is not None:
            self.call("set_watchdog", milliseconds(watchdog, "watchdog"))

    def _make_locks(self) -> None:
        self._gates: dict[int, Any] = {}
        self._freeing = threading.RLock()
        self._fetching = threading.RLock()

    def gate(self) -> Any:
        thread = threading.get_ident()
        return self._gates.get(thread) or self._gates.setdefault(thread, threading.RLock())

    def check_open(self) -> None:
        if self.closed:
            raise errors.Closed(self.closed)

    def guarded(self, name: str, *arguments: Any) -> Any:
        """A call that needs the bus to exist, such as a snapshot's."""
        with self.gate():
            self.check_open()
            try:
                return call(name, *arguments)
            except (errors.BusFailed, errors.DeviceFailed) as error:
                if self.closed:
                    raise errors.Closed(f"the bench was closed during the call: {error}") from None
                raise

    def call(self, name: str, *arguments: Any) -> Any:
        """One that doesn't block."""
        self.feed()
        return self.guarded(name, self._pointer, *arguments)

    def feed(self) -> None:
        """Another thread, such as a logger, must not hide that the controlling one hangs."""
        if self.watchdog is not None and threading.current_thread() is self.feeder:
            self.feed_now()

    def feed_now(self) -> None:
        with self.gate():
            if not self.closed:
                function("feed_watchdog")(self._pointer)

    def watchdog_has_expired(self) -> bool:
        """Asking feeds it, so only the controlling thread gets an answer."""
        if self.watchdog is not None and threading.current_thread() is self.feeder:
            try:
                self.guarded("feed_watchdog", self._pointer)
            except errors.Timeout:
                return True
            except errors.BusFailed:
                pass
        return False

    def block(self, name: str, *arguments: Any, urgent: bool = False,
              undo: Callable[[], object] | None = None) -> Any:
        """One that blocks. If it is interrupted it goes on, and later ones wait their turn."""
        self.check_open()
        for earlier in () if urgent else list(self._abandoned):
            earlier.wait(self.feed, self.slice)
            self._abandoned.discard(earlier)
        job = Job(lambda: self.guarded(name, self._pointer, *arguments))
        started = False
        try:
            job.start()
            started = True
            job.wait(self.feed, self.slice)
        except BaseException:
            if started:
                self._abandoned.add(Job(partial(_undo, job, undo)).start() if undo else job)
            raise
        return job.result()

    def withdraw_operate(self) -> None:
        with contextlib.suppress(errors.Error):
            self.guarded("set_mode", self._pointer, Mode.CLEAR)

    def fetch_events(self) -> None:
        """Raises, once all are fetched, if the bus has ended or has not been started."""
        with self.gate(), self._fetching, contextlib.suppress(errors.Timeout):
            while True:
                self._fetch_event(self.guarded, 0)

    def _fetch_event(self, ask: Callable[..., Any], timeout_ms: int) -> Event:
        raw = _abi.Event()
        ask("next_event", self._pointer, raw, timeout_ms)
        event = Event(EventKind(raw.kind), Level(raw.level),
                      datetime.fromtimestamp(raw.time).astimezone(),
                      raw.station and decode(raw.station), decode(raw.text),
                      bytes(raw.alarm[:raw.alarm_length]), raw.missed)
        self.safe_stops += event.kind == EventKind.BUS and "safe values are sent" in event.text
        self.history.append(event)
        self.unread.append(event)
        return event

    def end(self) -> None:
        """Begins the safe stop, without waiting."""
        with self.gate():
            if not self.closed:
                with contextlib.suppress(errors.Error):
                    self.fetch_events()  # those of an earlier stop are not this one's failures
                self.closed = "the bench is closed"
                function("end")(self._pointer)

    def finish(self) -> None:
        """Waits for the stop and for the calls under way, and frees the bus."""
        with self._freeing, contextlib.suppress(errors.Error):
            function("end")(self._pointer)  # Ctrl-C may have cut end() short
            while self._pointer:
                event = self._fetch_event(call, -1)
                if event.level == Level.ERROR and "safe values" in event.text:
                    self.stop_failures.append(str(event))
        if self._nobody_waits:
            self.print_stop_failure()
        # In a fatal signal's handler, another thread may be waiting for the call that it came in.
        patience = DYING_SECONDS if self.gate()._is_owned() else -1
        for gate in list(self._gates.values()):
            if not gate.acquire(timeout=patience):
                break
            gate.release()
        else:
            with self._freeing:
                pointer, self._pointer = self._pointer, ctypes.c_void_p()
                function("close")(pointer)
        _exit.buses.discard(self)

    def close(self) -> None:
        self.end()
        # A signal handler or a finaliser may have come in the middle of a call.
        self._nobody_waits = self.gate()._is_owned()
        job = Job(self.finish).start()
        try:
            if not self.gate()._is_owned():
                job.result()
        except BaseException:
            self._nobody_waits = True
            raise
        _exit.release_signals()

    def take_stop_failure(self) -> str:
        failures, self.stop_failures = self.stop_failures, []
        return "\n".join(failures)

    def print_stop_failure(self) -> None:
        """For where no exception can be raised."""
        if failure := self.take_stop_failure():
            print(f"pbdp: {failure}", file=sys.stderr)

    def close_quietly(self) -> None:
        self.close()
        self.print_stop_failure()

    def disown(self) -> None:
        """After a fork, the bus's thread and those that held its locks are gone."""
        self.closed = "the bench belongs to the process that this one was forked from"
        self._pointer = ctypes.c_void_p()
        self._make_locks()


def _undo(job: Job, undo: Callable[[], object]) -> None:
    undo()
    job.wait()
    undo()  # the first may have overtaken the call
