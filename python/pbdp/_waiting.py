"""Waiting on a running bench, and telling a safeguard's stop from a time-out."""

from __future__ import annotations

import contextlib
import math
import time
import weakref
from collections.abc import Callable

from . import errors
from ._bus import Bus
from ._library import decode, milliseconds
from .model import Level, Mode, Trip
from .sample import Catalogue, Cursor, Sample


def now() -> float:
    """The library's clock, which counts a suspend."""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


class Guard:
    """Knows whether the bench is still in the mode that the script chose."""

    def __init__(self, bus: Bus) -> None:
        self.bus = bus
        self.expects_operate = False
        self.reported = False  # the script has been told of the present stop
        self.overlooked = ""  # a stop that had come when the script left Operate itself
        self._safe_stops = 0

    def note_leaving(self) -> None:
        try:
            if self.expects_operate and not self.reported:
                self.check(any_mode=False)
        except errors.LeftOperate as stop:
            self.overlooked, self.reported = str(stop), False
        except errors.Error:
            pass
        self.expects_operate = False

    def note_operate(self) -> None:
        self.overlooked = "" if self.reported else self.overlooked
        self.bus.fetch_events()
        self._safe_stops, self.reported, self.expects_operate = self.bus.safe_stops, False, True

    def trip(self) -> Trip | None:
        with self.bus.gate():
            raw = self.bus.call("get_trip")
            if raw.name is None:
                return None
            return Trip(decode(raw.name), decode(raw.signal),
                        None if math.isnan(raw.value) else raw.value, decode(raw.unit),
                        raw.seconds, raw.count, decode(raw.text))

    def check_latches(self, before: float = math.inf) -> bool:
        """Raises for the watchdog, or a trip before that time. True if there is a later trip."""
        trip = self.trip()
        if trip is not None and trip.seconds < before:
            self.reported = True
            error = errors.Tripped(f"trip {trip.name}: {trip.text}. Asking for Operate resets it")
            error.trip = trip
            raise error
        if self.bus.watchdog_has_expired():
            self.reported = True
            raise errors.WatchdogExpired(
                f"the script made no call for {self.bus.watchdog:g} s, so its watchdog has stopped "
                "the bench. Pause with bench.sleep(), and ask for Operate to go on")
        return trip is not None

    def check(self, any_mode: bool, before: float = math.inf) -> None:
        self.bus.feed()
        self.bus.fetch_events()
        if any_mode or not self.expects_operate:
            return
        # Read first, so that a trip in between is not taken for auto-clear.
        left = self.bus.call("get_mode") != Mode.OPERATE or self.bus.safe_stops > self._safe_stops
        if not self.check_latches(before) and left and self.expects_operate:
            self.bus.fetch_events()
            self.reported = True
            causes = [str(event) for event in list(self.bus.history) if event.level > Level.INFO]
            raise errors.LeftOperate("\n  ".join(["the bench has left Operate", *causes[-3:]]))


def lost(after: int, until: int) -> errors.CyclesLost:
    return errors.CyclesLost(f"the script fell behind the bus, and missed {until - after - 1} "
                             f"cycles after cycle {after}; lengthen the cycle, or do less in each")


def _step(guard: Guard, cursor: Cursor, deadline: float, any_mode: bool) -> bool:
    """Moves to the next cycle. False if none has come by the deadline."""
    while True:
        left = max(0, deadline - now())
        with contextlib.suppress(errors.Timeout):
            cursor.call("next", milliseconds(min(left, guard.bus.slice), "timeout"))
            return True
        guard.check(any_mode)
        if left == 0:
            return False


def wait_until(guard: Guard, catalogue: Catalogue, condition: Callable[[Sample], object],
               timeout: float, any_mode: bool) -> Sample:
    deadline = now() + timeout
    cursor = Cursor(guard.bus)
    sample = Sample(catalogue, cursor)
    first_cycle, first_seconds = sample.cycle, sample.seconds
    while True:
        guard.check(any_mode, sample.seconds)
        try:
            met = bool(condition(sample))
        except errors.NotValid:
            met = False
        except BaseException:
            with contextlib.suppress(errors.Closed):
                sample._detach()  # for a debugger, or a test's report
            raise
        if met:
            return sample._detach()
        cycle, seconds, names = sample.cycle, sample.seconds, sample._names_read()
        kept = weakref.ref(sample)
        del sample
        if (survivor := kept()) is not None:  # the condition has put it away somewhere
            survivor._detach()
        over = now() >= deadline and seconds - first_seconds >= timeout
        if over or not _step(guard, cursor, deadline, any_mode):
            break
        sample = Sample(catalogue, cursor)
        if sample.cycle != cycle + 1:
            raise lost(cycle, sample.cycle)
    guard.check(any_mode)
    seen = "; ".join(map(Sample(catalogue, cursor)._words, names)) or "no signal was read"
    raise errors.Timeout(f"the condition was not met in {timeout:g} s "
                         f"({cycle - first_cycle + 1} cycles). Last seen: {seen}")
