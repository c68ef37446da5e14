"""Every cycle of some signals, for NumPy, pandas or plain Python."""

from __future__ import annotations

import bisect
import contextlib
import ctypes
import importlib
import math
import sys
from array import array
from collections.abc import Sequence
from typing import Any

from . import _exit, errors
from ._library import SLICE_SECONDS, Job, milliseconds, text_array
from ._waiting import Guard, lost, now
from .sample import Cursor

BLOCK_VALUES = 65536
LONGEST_SILENCE = 0.5  # beyond two cycles; the library calls a value stale by then


def _feed_watchdogs() -> None:
    for bus in list(_exit.buses):
        bus.feed()


def _optional(module: str) -> Any:
    try:
        if module in sys.modules or not _exit.buses:
            return importlib.import_module(module)
        # A first import takes seconds, and is no hang of the script's.
        job = Job(lambda: importlib.import_module(module)).start()
        job.wait(_feed_watchdogs, SLICE_SECONDS)
        return job.result()
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"{error}; install {module}, on Debian as python3-{module}, or "
                                  "read a column as recording[NAME]", name=module) from None


class Recording:
    """A row for each cycle, with none left out. A value that was not valid is NaN."""

    def __init__(self, signals: Sequence[str]) -> None:
        self.signals = tuple(signals)
        self.units = dict.fromkeys(signals, "")
        self.cycles = array("Q")  # each row's number
        self.seconds = array("d")  # its start, since the bench's first cycle
        self._values = array("d")

    def __len__(self) -> int:
        return len(self.cycles)

    def __getitem__(self, signal: str) -> array[float]:
        if signal not in self.signals:
            raise errors.UnknownName(f"{signal!r} was not recorded, only {', '.join(self.signals)}")
        return self._values[self.signals.index(signal)::len(self.signals)]

    def __repr__(self) -> str:
        return f"<Recording of {len(self)} cycles: {', '.join(self.signals)}>"

    def to_numpy(self) -> Any:
        """An array with a row for each cycle, and a column for each of `signals`."""
        return _optional("numpy").array(self._values).reshape(len(self), len(self.signals))

    def to_pandas(self) -> Any:
        """A DataFrame with `seconds` as its index, and the units in attrs["units"]."""
        pandas = _optional("pandas")
        index = pandas.Index(_optional("numpy").array(self.seconds), name="seconds")
        table = pandas.DataFrame(self.to_numpy(), index=index, columns=list(self.signals))
        table.attrs["units"] = dict(self.units)
        return table


class Recorder:
    """The library fills a block of rows at a time, so Python does nothing for each cycle."""

    def __init__(self, guard: Guard, signals: Sequence[str]) -> None:
        self._guard = guard
        self._recording = Recording(signals)
        self._names, self._width = text_array(signals)
        self._capacity = max(1, BLOCK_VALUES // self._width)
        self._values = (ctypes.c_double * (self._capacity * self._width))()
        self._cycles = (ctypes.c_uint64 * self._capacity)()
        self._seconds = (ctypes.c_double * self._capacity)()
        self._has_unit: set[str] = set()
        self._cursor = Cursor(guard.bus)
        self._last_cycle, self._last_seconds = self._cursor.place()

    def run(self, seconds: float, cycles: float, any_mode: bool) -> Recording:
        try:
            self._fill(seconds, cycles, any_mode)
        except errors.Error as error:
            error.recording = self._recording
            raise
        except KeyboardInterrupt as interrupt:
            self._drop_torn_rows()
            vars(interrupt)["recording"] = self._recording
            raise
        return self._recording

    def _drop_torn_rows(self) -> None:
        """Ctrl-C may have come between the lines of _keep, which extends `seconds` last."""
        recording = self._recording
        del recording.cycles[len(recording.seconds):]
        del recording._values[len(recording.seconds) * self._width:]

    def _fill(self, seconds: float, cycles: float, any_mode: bool) -> None:
        recording = self._recording
        deadline, heard = now() + seconds, now()
        while len(recording) < cycles:
            self._guard.check(any_mode, self._last_seconds)
            rows = self._read(int(min(self._capacity, cycles - len(recording))), deadline)
            if rows == 0:
                self._guard.check(any_mode)
                if self._is_over(heard, deadline):
                    break
                continue
            heard = now()
            end = (recording.seconds or self._seconds)[0] + seconds
            wanted = bisect.bisect_left(self._seconds[:rows], end)
            self._keep(wanted, rows)
            if wanted < rows:
                break
        self._guard.check(any_mode, math.nextafter(self._last_seconds, math.inf))

    def _is_over(self, heard: float, deadline: float) -> bool:
        """With a long cycle, no row comes in time to mark the end. With a lost port, none comes."""
        silence = now() - heard
        if silence <= LONGEST_SILENCE:
            return False
        try:
            usual = 2 * self._guard.bus.call("get_cycle_time", 0.5)
        except errors.NotValid:  # there has been only one cycle
            return False
        if len(self._recording) > 0 and deadline < min(now(), heard + usual):
            return True
        if silence > LONGEST_SILENCE + usual:
            raise errors.CyclesLost(f"no cycle has come for {silence:.1f} s; the bench's events "
                                    "say why")
        return False

    def _read(self, capacity: int, deadline: float) -> int:
        rows = ctypes.c_size_t()
        timeout = min(self._guard.bus.slice, max(deadline - now(), 0.01))
        with contextlib.suppress(errors.Timeout):
            self._cursor.call("read_block", self._names, self._width, self._values, self._cycles,
                              self._seconds, capacity, rows, milliseconds(timeout, "seconds"))
        return rows.value

    def _keep(self, wanted: int, rows: int) -> None:
        # The first row past the end counts too: a gap before it may have begun in time.
        looked_at = min(wanted + 1, rows)
        whole = looked_at
        if self._cycles[looked_at - 1] != self._last_cycle + looked_at:
            whole = next(row for row in range(looked_at)
                         if self._cycles[row] != self._last_cycle + 1 + row)
        kept = min(whole, wanted)
        self._note_units(kept)
        recording = self._recording
        recording._values.frombytes(ctypes.string_at(self._values, 8 * kept * self._width))
        recording.cycles.frombytes(ctypes.string_at(self._cycles, 8 * kept))
        recording.seconds.frombytes(ctypes.string_at(self._seconds, 8 * kept))
        self._last_cycle += kept
        self._last_seconds = self._seconds[kept - 1] if kept else self._last_seconds
        if whole < looked_at:
            raise lost(self._last_cycle, self._cycles[whole])

    def _note_units(self, rows: int) -> None:
        """A unit counts only beside a value, since a station that comes late has none at first."""
        units = self._recording.units
        for column, name in enumerate(self._recording.signals):
            unit = self._cursor.call("get_unit", name)
            if name in self._has_unit and unit == units[name]:
                continue
            if all(map(math.isnan, self._values[column:rows * self._width:self._width])):
                units[name] = units[name] if name in self._has_unit else unit
            elif name in self._has_unit:
                raise errors.UnitChanged(f'{name} changed its unit from "{units[name]}" to '
                                         f'"{unit}" after cycle {self._last_cycle}')
            else:
                units[name] = unit
                self._has_unit.add(name)
