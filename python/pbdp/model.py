"""The plain values that a bench gives."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from datetime import datetime
from typing import Any


class _OpenEnum(enum.IntEnum):
    """A later library may add values."""

    @classmethod
    def _missing_(cls, value: Any) -> Any:
        member = int.__new__(cls, value)
        member._name_, member._value_ = f"UNKNOWN_{value}", value
        return member


class Mode(enum.IntEnum):
    STOP = 0
    CLEAR = 1
    OPERATE = 2


class Level(_OpenEnum):
    INFO = 0
    WARNING = 1
    ERROR = 2


class EventKind(_OpenEnum):
    BUS = 0
    STATION = 1
    DIAGNOSIS = 2
    COMMAND = 3
    ALARM = 4
    TRIP = 5


class StationState(_OpenEnum):
    STOPPED = 0
    STARTING = 1
    EXCHANGE = 2
    ABSENT = 3
    NOT_READY = 4
    LOCKED = 5
    REFUSED = 6


class SignalKind(_OpenEnum):
    NUMBER = 0
    BIT = 1
    EDGE = 2
    WORD = 3
    BYTES = 4


class ObjectKind(_OpenEnum):
    NUMBER = 0
    CHOICE = 1
    TEXT = 2


class Access(_OpenEnum):
    SETTING = 0
    CONSTANT = 1
    MEASURED = 2
    ACTION = 3
    LINK = 4
    COPY = 5


class ChangeState(_OpenEnum):
    DIFFERS = 0
    WRITTEN = 1
    REFUSED = 2
    UNCERTAIN = 3


class Counter(_OpenEnum):
    EXCHANGES = 0
    RETRIES = 1
    TIMEOUTS = 2
    BAD_FRAMES = 3
    RESTARTS = 4


@dataclass(frozen=True)
class Event:
    kind: EventKind
    level: Level
    time: datetime
    station: str | None
    text: str
    alarm: bytes
    missed: int  # events that were lost just before this one

    def __str__(self) -> str:
        lost = f"({self.missed} events were lost) " if self.missed else ""
        return (f"{self.time.isoformat(timespec='milliseconds')} {self.level.name.lower()}: "
                f"{lost}{self.text}")


@dataclass(frozen=True)
class Trip:
    name: str
    signal: str
    value: float | None  # None if the signal had none
    unit: str
    seconds: float  # since the first cycle, as a sample's
    count: int  # of all trips so far
    text: str


@dataclass(frozen=True)
class Station:
    """As it was when it was asked for."""

    name: str
    address: int
    title: str
    state: StationState
    text: str  # the state's word, and after a fault its reason
    diagnosis: str
    counters: dict[Counter, int]


@dataclass(frozen=True)
class Signal:
    name: str
    kind: SignalKind
    is_output: bool
    title: str
    bits: tuple[str, ...]  # of a word, each as the name of a signal
    named_values: dict[str, float]


@dataclass(frozen=True)
class ObjectInfo:
    name: str
    kind: ObjectKind
    access: Access
    type: str
    title: str
    address: tuple[int, int]  # slot and index, or index and sub-index
    minimum: float
    maximum: float
    choices: tuple[str, ...]
