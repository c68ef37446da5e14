"""All signals of one and the same cycle."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from . import errors
from ._bus import Bus
from ._library import Handle, listed
from .model import Signal, SignalKind

# A float; an int for a bit or a word; bytes for a station without named signals.
Value = Any


class Catalogue:
    """A bench's signals, and the bits of its words."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self.signals: dict[str, Signal] = {}
        try:
            while True:
                name = bus.call("get_signal_name", len(self.signals))
                self.signals[name] = self._describe(name)
        except errors.BadCall:  # past the last
            pass
        self.with_bits = dict(self.signals)
        for word in self.signals.values():
            self.with_bits.update((bit, self._describe(bit)) for bit in word.bits)

    def _describe(self, name: str) -> Signal:
        ask = self._bus.call
        kind, is_output, title = ask("get_signal_info", name)
        return Signal(name, SignalKind(kind), bool(is_output), title,
                      listed(ask, "get_bit_name", name), dict(listed(ask, "get_named_value", name)))

    def find(self, name: str) -> Signal:
        if name in self.with_bits:
            return self.with_bits[name]
        if self._bus.closed or not isinstance(name, str):
            raise errors.UnknownName(f"the bench has no signal {name!r}")
        try:
            return self._describe(name)  # another spelling, or the library's advice
        except errors.BadCall as error:
            raise errors.UnknownName(str(error)) from None


def read_value(signal: Signal, get: Callable[[str], Any]) -> Value:
    if signal.kind == SignalKind.BYTES:
        return get("get_bytes")
    value = get("get")
    return value if signal.kind == SignalKind.NUMBER else int(value)


class Cursor:
    """A reader's place among the cycles."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self._snapshot = Handle("snapshot_free")
        bus.call("snapshot_take", self._snapshot.pointer)

    def call(self, name: str, *arguments: Any) -> Any:
        return self._bus.guarded("snapshot_" + name, self._snapshot, *arguments)

    def place(self) -> tuple[int, float]:
        try:
            cycle, seconds = self.call("get_cycle")
        except errors.NotValid:
            raise errors.BadCall("no cycle has run yet; start the bench, as `with` does, in Clear "
                                 "or Operate") from None
        return cycle, seconds


class Sample(Mapping[str, Value]):
    """The signals of one cycle. It never changes, and outlasts its bench."""

    def __init__(self, catalogue: Catalogue, cursor: Cursor) -> None:
        self._catalogue = catalogue
        self._cursor: Cursor | None = cursor
        self._lock = threading.RLock()
        self._answers: dict[tuple[str, str], Any] = {}
        self.cycle, self.seconds = cursor.place()

    def _ask(self, question: str, name: str) -> Any:
        with self._lock:
            if (question, name) not in self._answers:
                if self._cursor is None:
                    raise errors.UnknownName(f"the sample has no signal {name!r}")
                try:
                    self._answers[question, name] = self._cursor.call(question, name)
                except errors.NotValid as error:
                    self._answers[question, name] = errors.NotValid(str(error))
        answer = self._answers[question, name]
        if isinstance(answer, errors.NotValid):
            raise errors.NotValid(str(answer))
        return answer

    def _detach(self) -> Sample:
        """Copies everything. Until then it reads only what is asked for, to keep up with a bus."""
        with self._lock:
            for name in self._catalogue.with_bits:
                for get in self.__getitem__, self.text, self.unit:
                    try:
                        get(name)
                    except errors.NotValid:
                        pass
            self._cursor = None
        return self

    def _words(self, name: str) -> str:
        try:
            return f"{name} = {self.text(name)} {self.unit(name)}".rstrip()
        except errors.NotValid as error:
            return str(error)

    def _names_read(self) -> list[str]:
        return list(dict.fromkeys(name for _, name in self._answers))

    def __getitem__(self, name: str) -> Value:
        return read_value(self._catalogue.find(name), lambda question: self._ask(question, name))

    def __iter__(self) -> Iterator[str]:
        return iter(self._catalogue.signals)

    def __len__(self) -> int:
        return len(self._catalogue.signals)

    def __contains__(self, name: object) -> bool:
        return name in self._catalogue.with_bits

    def __repr__(self) -> str:
        return f"<Sample of cycle {self.cycle}: {'; '.join(map(self._words, self))}>"

    def text(self, name: str) -> str:
        """As the program's table shows it: a value's name, or the titles of a word's set bits."""
        return str(self._ask("get_text", self._catalogue.find(name).name))

    def unit(self, name: str) -> str:
        return str(self._ask("get_unit", self._catalogue.find(name).name))
