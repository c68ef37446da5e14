"""The exceptions. Each one's text says where, what, and what to do."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .dumps import Changes, Dump
    from .model import Trip
    from .recording import Recording


class Error(Exception):
    """The base of all. A call that failed half-way leaves what it had in one of these."""

    recording: Recording | None = None
    dump: Dump | None = None
    changes: Changes | None = None


class BadCall(Error, ValueError):
    """A wrong name, value or order of calls. Nothing was sent."""


class UnknownName(BadCall, KeyError):
    """The bench has no such signal or object."""

    def __str__(self) -> str:
        return Exception.__str__(self)  # KeyError would put it in quotes


class Closed(BadCall):
    """The bench is closed, or belongs to the process that this one was forked from."""


class BadFile(Error):
    """A bench file, profile, GSD file or dump is missing or wrong."""


class PortFailed(Error):
    """The port is missing, held or forbidden."""


class BusFailed(Error):
    """The bus has ended, as when another master appeared."""


class DeviceFailed(Error):
    """A station is absent, refused, or didn't confirm."""


class NotValid(Error):
    """There is no fresh and valid value."""


class Pending(Error):
    """The output is only stored. It goes out once its station is in Operate."""


class Timeout(Error, TimeoutError):
    """The time is over."""


class LeftOperate(DeviceFailed):
    """A safeguard, such as auto-clear, has taken the bench out of Operate."""


class Tripped(LeftOperate):
    """A trip holds the bench in Clear."""

    trip: Trip


class WatchdogExpired(LeftOperate):
    """The script was silent for longer than its watchdog allows."""


class CyclesLost(Error):
    """Some cycles were not seen."""


class UnitChanged(Error):
    """A signal changed its unit during a recording."""


class TelegramsDiffer(Error, AssertionError):
    """A bench's telegrams are not the saved ones."""


class LibraryMissing(Error, OSError):
    """libpbdp cannot be loaded, or is older than this package."""
