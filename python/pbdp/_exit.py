"""Stops every open bench when the process ends, and keeps a forked child away from them."""

from __future__ import annotations

import atexit
import contextlib
import os
import signal
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._bus import Bus

SIGNALS = (signal.SIGTERM, signal.SIGHUP)
buses: set[Bus] = set()


def _replace_handlers(old: signal._HANDLER, new: signal._HANDLER) -> None:
    """A handler of the script's own stays, and so does nohup's."""
    with contextlib.suppress(ValueError):  # only the main thread may
        for number in SIGNALS:
            if signal.getsignal(number) == old:
                signal.signal(number, new)


def watch(bus: Bus) -> None:
    buses.add(bus)
    _replace_handlers(signal.SIG_DFL, _stop_and_die)


def release_signals() -> None:
    if not buses:
        _replace_handlers(_stop_and_die, signal.SIG_DFL)


@atexit.register
def _stop_all() -> None:
    while buses:
        with contextlib.suppress(KeyboardInterrupt):  # the safe values come first
            for bus in list(buses):
                bus.end()
            for bus in list(buses):
                bus.finish()
                bus.print_stop_failure()


def _stop_and_die(number: int, frame: object) -> None:
    """An exception could be caught, as pytest would, and the rig be started again."""
    try:
        _replace_handlers(_stop_and_die, signal.SIG_IGN)
        _stop_all()
    finally:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        os._exit(128 + number)  # a container's first process outlives that


def _disown() -> None:
    while buses:
        buses.pop().disown()
    release_signals()


os.register_at_fork(after_in_child=_disown)
