"""A PROFIBUS DP and CANopen master for test benches.

    with pbdp.Bench("bench.ini", port="sim") as bench:
        bench.fire("force.tare")
        print(bench["force.net"])
"""

from . import telegram
from ._library import version
from .bench import Bench
from .devices import Objects
from .dumps import Change, Changes, Dump, diff
from .errors import (BadCall, BadFile, BusFailed, Closed, CyclesLost, DeviceFailed, Error,
                     LeftOperate, LibraryMissing, NotValid, Pending, PortFailed, TelegramsDiffer,
                     Timeout, Tripped, UnitChanged, UnknownName, WatchdogExpired)
from .gsd import Gsd, GsdConfig, GsdModule
from .model import (Access, ChangeState, Counter, Event, EventKind, Level, Mode, ObjectInfo,
                    ObjectKind, Signal, SignalKind, Station, StationState, Trip)
from .recording import Recording
from .sample import Sample
from .saved_telegrams import DataUnit, check_telegrams, data_unit
from .scanning import FoundStation, Scan, scan

__all__ = [
    "Access", "BadCall", "BadFile", "Bench", "BusFailed", "Change", "ChangeState", "Changes",
    "Closed", "Counter", "CyclesLost", "DataUnit", "DeviceFailed", "Dump", "Error", "Event",
    "EventKind", "FoundStation", "Gsd", "GsdConfig", "GsdModule", "LeftOperate", "Level",
    "LibraryMissing", "Mode", "NotValid", "ObjectInfo", "ObjectKind", "Objects", "Pending",
    "PortFailed", "Recording", "Sample", "Scan", "Signal", "SignalKind", "Station", "StationState",
    "TelegramsDiffer", "Timeout", "Trip", "Tripped", "UnitChanged", "UnknownName",
    "WatchdogExpired", "check_telegrams", "data_unit", "diff", "scan", "telegram", "version",
]
