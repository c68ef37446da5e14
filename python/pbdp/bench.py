"""A bench, from its file to its safe stop."""

from __future__ import annotations

import contextlib
import math
import operator
import threading
import time
import types
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping

from . import _abi, errors
from ._bus import Bus
from ._library import FilePath, byte_array, check_seconds, encode, listed
from ._waiting import Guard, now, wait_until
from .devices import Devices
from .model import Counter, Event, Mode, Signal, SignalKind, Station, StationState, Trip
from .recording import Recorder, Recording
from .sample import Catalogue, Cursor, Sample, Value, read_value

EVENT_POLL_SECONDS = 0.005


def _to_mode(mode: Mode | str) -> Mode:
    try:
        return Mode[mode.upper()] if isinstance(mode, str) else Mode(mode)
    except (KeyError, ValueError):
        raise errors.BadCall(f'{mode!r} is no mode; use "stop", "clear" or "operate"') from None


def _check_kind(signal: Signal, value: object) -> None:
    if isinstance(value, (bytes, bytearray, memoryview)) and signal.kind != SignalKind.BYTES:
        raise errors.BadCall(f"{signal.name} takes a number or a text, not bytes")


def _to_output(signal: Signal, value: float | str | bytes) -> _abi.Output:
    name = signal.name
    _check_kind(signal, value)
    if isinstance(value, (bytes, bytearray, memoryview)):
        value = value.hex()
    if isinstance(value, str):
        return _abi.Output(encode(name), 0, encode(value))
    return _abi.Output(encode(name), float(value), None)


class Bench(Devices, Mapping[str, Value]):
    """A bench file's stations, and a mapping of their signals in the latest cycle.

    Creating it only reads the file. `with` starts it in `mode`, and stops it safely. `port`
    replaces the file's. With `watchdog`, the bench leaves Operate if the thread that asked for
    Operate neither uses it nor waits on it for that many seconds.
    """

    __eq__ = object.__eq__  # a mapping would compare live values
    __hash__ = object.__hash__

    def __init__(self, path: FilePath, port: FilePath | None = None, *,
                 mode: Mode | str = Mode.OPERATE, watchdog: float | None = None) -> None:
        self._open("open", path, port, mode, watchdog)

    @classmethod
    def from_text(cls, text: str, port: FilePath | None = None, *,
                  mode: Mode | str = Mode.OPERATE, watchdog: float | None = None) -> Bench:
        """From a bench file's text. Paths in it are relative to the working directory."""
        bench = cls.__new__(cls)
        bench._open("open_text", text, port, mode, watchdog)
        return bench

    def _open(self, opener: str, source: FilePath, port: FilePath | None, mode: Mode | str,
              watchdog: float | None) -> None:
        self._first_mode = _to_mode(mode)
        self._title = str(source) if opener == "open" else "text"
        self._started = False
        self._bus = Bus(opener, source, port, watchdog)
        weakref.finalize(self, self._bus.close_quietly).atexit = False  # _exit.py does that
        self._guard = Guard(self._bus)
        self._catalogue = Catalogue(self._bus)

    def __repr__(self) -> str:
        return f"<Bench of {self._title}{', closed' if self.closed else ''}>"

    # ---- Starting and stopping ----

    def start(self) -> None:
        """What `with` does. No output goes live unless every station is up. A failure closes it."""
        if self._started:
            self._bus.check_open()
            raise errors.BadCall("the bench has been started before")
        try:
            self._started = True
            self._bus.block("start", min(self._first_mode, Mode.CLEAR))
            if self._first_mode == Mode.OPERATE:
                self.set_mode(Mode.OPERATE)
                # Another thread's request may have come between those two lines.
                if self._first_mode != Mode.OPERATE:
                    self.set_mode(self._first_mode)
        except BaseException:
            self._bus.close_quietly()
            raise

    def close(self) -> None:
        """Sends the safe values, goes to Clear and frees the port. It may be called again.

        Raises DeviceFailed if a station has not confirmed its safe values.
        """
        self._guard.note_leaving()
        self._bus.close()
        if failure := self._bus.take_stop_failure():
            raise errors.DeviceFailed(failure)

    def __enter__(self) -> Bench:
        self.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.close()
        else:
            self._bus.close_quietly()

    @property
    def closed(self) -> bool:
        return bool(self._bus.closed)

    @property
    def mode(self) -> Mode:
        """A safeguard may have changed it. It stays OPERATE while safe values are sent."""
        return Mode(self._bus.call("get_mode"))

    @mode.setter
    def mode(self, mode: Mode) -> None:
        self.set_mode(mode)

    def set_mode(self, mode: Mode | str) -> None:
        """Waits until the bench is in that mode. Operate resets a trip and the watchdog."""
        mode = _to_mode(mode)
        if mode != Mode.OPERATE:
            self._first_mode = mode  # it wins over a start that is under way
            self._guard.note_leaving()
            self._bus.block("set_mode", mode, urgent=True)
            return
        self._bus.feeder = threading.current_thread()
        self._bus.block("set_mode", mode, undo=self._bus.withdraw_operate)
        self._guard.note_operate()

    def send_safe_values(self) -> None:
        """Also from Clear, to stop a drive that has missed them. Ends in Clear."""
        self._guard.note_leaving()
        self._bus.block("send_safe_values", urgent=True)

    @property
    def trip(self) -> Trip | None:
        """The trip that holds the bench in Clear."""
        trip = self._guard.trip()
        if trip is not None:
            self._guard.reported = True
        return trip

    def feed_watchdog(self) -> None:
        """For long work away from the bench. Any thread may call it."""
        self._bus.check_open()
        self._bus.feed_now()

    # ---- Signals ----

    def __getitem__(self, name: str) -> Value:
        self._bus.check_open()
        return read_value(self._catalogue.find(name), lambda get: self._bus.call(get, name))

    def __setitem__(self, name: str, value: float | str | bytes) -> None:
        """Returns once the station has confirmed it. Raises Pending if it is only stored."""
        self._bus.check_open()
        if self._catalogue.find(name).kind == SignalKind.EDGE:
            raise errors.BadCall(f"{name} acts once; use bench.fire({name!r})")
        _check_kind(self._catalogue.find(name), value)
        self._guard.check_latches()
        if isinstance(value, str):
            self._command("set_text", name, value)
        elif isinstance(value, (bytes, bytearray, memoryview)):
            self._command("set_bytes", name, *byte_array(value))
        elif hasattr(value, "__float__"):
            self._command("set", name, float(value))
        else:
            raise TypeError(f"{name} takes a number, a text or bytes, not {value!r}")

    def update(self, outputs: Mapping[str, float | str | bytes]) -> None:
        """Sets several outputs in the same cycle. If one is refused, none is set."""
        self._guard.check_latches()
        items = [_to_output(self._catalogue.find(name), outputs[name]) for name in outputs]
        if items:
            self._command("set_together", (_abi.Output * len(items))(*items), len(items))

    def store(self, name: str, value: float | str | bytes) -> bool:
        """Sets an output that may have to wait for Operate. True if it is confirmed already."""
        try:
            self[name] = value
        except errors.Pending:
            return False
        return True

    def fire(self, name: str) -> None:
        """Fires a control bit or a command once, and waits until the station has confirmed it."""
        if name in self and self.signals[name].kind != SignalKind.EDGE:
            raise errors.BadCall(f"{name} cannot be fired; an output is set by bench[NAME] = VALUE")
        self._command("fire", name)

    def _command(self, name: str, *arguments: object) -> None:
        try:
            self._bus.block(name, *arguments)
        except errors.DeviceFailed as error:
            try:
                self._guard.check_latches()
            except errors.LeftOperate as cause:
                cause.args = (f"{error}; {cause}",)
                raise cause from None
            raise

    def __iter__(self) -> Iterator[str]:
        return iter(self._catalogue.signals)

    def __len__(self) -> int:
        return len(self._catalogue.signals)

    def __contains__(self, name: object) -> bool:
        return name in self._catalogue.with_bits

    @property
    def signals(self) -> Mapping[str, Signal]:
        """What each signal is, and each bit of a word."""
        return types.MappingProxyType(self._catalogue.with_bits)

    def text(self, name: str) -> str:
        """As the program's table shows it: a value's name, or the titles of a word's set bits."""
        return str(self._bus.call("get_text", name))

    def unit(self, name: str) -> str:
        """It is "" if there is none, or if the device has yet to tell it."""
        return str(self._bus.call("get_unit", name))

    def sample(self) -> Sample:
        """All signals of the latest cycle."""
        return Sample(self._catalogue, Cursor(self._bus))._detach()

    # ---- Waiting. Without any_mode, each raises LeftOperate if a safeguard stops the bench. ----

    def wait_until(self, condition: Callable[[Sample], object], timeout: float, *,
                   any_mode: bool = False) -> Sample:
        """Tries the latest cycle and every later one, and gives the first that meets it.

        A cycle in which the condition reads a signal without a value doesn't meet it.
        """
        return wait_until(self._guard, self._catalogue, condition,
                          check_seconds(timeout, "timeout"), any_mode)

    def record(self, seconds: float | None = None, signals: Iterable[str] | None = None, *,
               cycles: int | None = None, any_mode: bool = False) -> Recording:
        """Every cycle from now on, for that time or that count; by default of all but bytes.

        An exception's `recording` has the rows up to the failure.
        """
        limits = [limit for limit in (seconds, cycles) if limit is not None]
        if not limits or not all(0 < limit < math.inf for limit in limits):
            raise errors.BadCall("a recording needs a time in seconds, or cycles=N, above 0")
        if signals is None:
            signals = [name for name in self if self.signals[name].kind != SignalKind.BYTES]
        names = [self._catalogue.find(name).name
                 for name in dict.fromkeys([signals] if isinstance(signals, str) else signals)]
        if not names:
            raise errors.BadCall("there is no signal to record; name some in the bench file")
        return Recorder(self._guard, names).run(
            seconds or math.inf, operator.index(cycles) if cycles else math.inf, any_mode)

    def sleep(self, seconds: float, *, any_mode: bool = False) -> None:
        """A pause that feeds the watchdog."""
        deadline = now() + check_seconds(seconds, "seconds")
        self._guard.check(any_mode)
        while (left := deadline - now()) > 0:
            time.sleep(min(left, self._bus.slice))
            self._guard.check(any_mode)

    # ---- Events and health ----

    def next_event(self, timeout: float) -> Event:
        """Takes the oldest event, and waits for one if need be."""
        deadline = now() + check_seconds(timeout, "timeout")
        while True:
            self._bus.feed()
            try:
                self._bus.fetch_events()
            except errors.Error:
                if not self._bus.unread:
                    raise
            with contextlib.suppress(IndexError):
                return self._bus.unread.popleft()
            if now() >= deadline:
                raise errors.Timeout(f"no event came in {timeout:g} s")
            time.sleep(min(EVENT_POLL_SECONDS, self._bus.slice))

    def events(self) -> list[Event]:
        """Takes all events that have not been taken. It doesn't wait, and works after closing."""
        events = []
        with contextlib.suppress(errors.Error):
            while True:
                events.append(self.next_event(0))
        return events

    @property
    def history(self) -> list[Event]:
        """The latest 10,000 events, whether taken or not."""
        with contextlib.suppress(errors.Error):
            self._bus.fetch_events()
        return list(self._bus.history)

    @property
    def stations(self) -> dict[str, Station]:
        return {name: self._station(name) for name in listed(self._bus.call, "get_station_name")}

    def _station(self, name: str) -> Station:
        ask = self._bus.call
        address, title = ask("get_station_info", name)
        state, text = ask("get_station_state", name)
        return Station(name, address, title, StationState(state), text,
                       ask("get_station_diagnosis", name),
                       {counter: ask("get_counter", name, counter) for counter in Counter})

    def cycle_time(self, quantile: float = 0.5) -> float:
        """In seconds, over the whole run: 0 gives the minimum, and 1 the maximum."""
        return float(self._bus.call("get_cycle_time", float(quantile)))
