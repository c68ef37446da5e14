"""Loads libpbdp, and turns its calls into Python's: values out, and exceptions for statuses."""

from __future__ import annotations

import _thread
import ctypes
import functools
import itertools
import math
import operator
import os
import weakref
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from . import _abi, errors

FilePath = str | os.PathLike[str]

SLICE_SECONDS = 0.05  # the longest that a wait goes without a look at Ctrl-C
STATUSES: dict[int, type[Exception]] = {
    1: errors.BadCall, 2: errors.BadFile, 3: errors.PortFailed, 4: errors.BusFailed,
    5: errors.DeviceFailed, 6: errors.NotValid, 7: errors.Pending, 8: errors.Timeout,
    9: MemoryError,
}
_INTEGERS = {ctypes.c_int, ctypes.c_uint, ctypes.c_uint8, ctypes.c_uint16, ctypes.c_size_t}


@functools.cache
def _load() -> ctypes.CDLL:
    inside = Path(__file__).with_name("libpbdp.so.0")
    name = os.environ.get("PBDP_LIBRARY") or (str(inside) if inside.exists() else inside.name)
    try:
        return ctypes.CDLL(name)
    except OSError as error:
        raise errors.LibraryMissing(
            f"cannot load libpbdp: {error}. Install this package with pip, or set PBDP_LIBRARY to "
            "the library's path. On Debian it needs libinih1, libjansson4, libserialport0, "
            "libftdi1-2 and libsocketcan2") from None


@functools.cache
def function(name: str) -> Any:
    library = _load()
    try:
        found = library[f"pbdp_{name}"]
    except AttributeError:
        raise errors.LibraryMissing(f"{library._name} lacks pbdp_{name}; install the library "
                                    "that belongs to this package") from None
    found.argtypes = _abi.ARGUMENTS[name]
    found.restype = _abi.RESULTS.get(name, ctypes.c_int)
    return found


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def encode(text: FilePath) -> bytes:
    encoded = text.encode(errors="surrogateescape") if isinstance(text, str) else os.fsencode(text)
    if b"\0" in encoded:
        raise errors.BadCall(f"{text!r:.80} holds a NUL character")
    return encoded


def fit(kind: Any, value: int, what: str) -> int:
    """ctypes would silently cut off the high bits."""
    if kind(operator.index(value)).value != value:
        raise errors.BadCall(f"{what}: {value} is out of range")
    return value


def byte_array(data: bytes) -> tuple[Any, int]:
    """The pointer and the length that a call takes."""
    copy = memoryview(data).tobytes()
    return (ctypes.c_uint8 * len(copy)).from_buffer_copy(copy), len(copy)


def text_array(texts: Iterable[str]) -> tuple[Any, int]:
    encoded = [encode(text) for text in texts]
    return (ctypes.c_char_p * len(encoded))(*encoded), len(encoded)


def check_seconds(seconds: float, what: str) -> float:
    if not seconds >= 0:
        raise errors.BadCall(f"{what} is {seconds}; give a time in seconds, from 0 up")
    return seconds


def milliseconds(seconds: float, what: str) -> int:
    return math.ceil(min(check_seconds(seconds, what) * 1000, 2**31 - 1))


def check(status: int) -> None:
    """Only on the thread that made the call, since each has its own message."""
    if status != 0:
        raise STATUSES.get(status, errors.Error)(decode(function("message")()))


def _convert(kind: Any, value: Any, name: str) -> Any:
    if kind is ctypes.c_char_p and value is not None:
        return encode(value)
    return fit(kind, value, name) if kind in _INTEGERS else value


def _value_of(result: Any) -> Any:
    if isinstance(result, ctypes.Structure):
        return result
    value = result.value
    return decode(value) if isinstance(value, bytes) else value


def call(name: str, *given: Any) -> Any:
    """The arguments that are left out at the end are results. Gives none, the one, or a list."""
    kinds = _abi.ARGUMENTS[name]
    arguments = [_convert(kind, value, name) for kind, value in zip(kinds, given)]
    rest = kinds[len(given):]
    if rest == _abi.BYTE_BUFFER:
        data, length = (ctypes.c_uint8 * _abi.MAX_TEXT)(), ctypes.c_size_t()
        check(function(name)(*arguments, data, len(data), length))
        return ctypes.string_at(data, length.value)
    results: list[Any]
    if rest[-2:] == _abi.TEXT_BUFFER:
        results = [kind._type_() for kind in rest[:-2]]
        results.append(ctypes.create_string_buffer(_abi.MAX_TEXT))
        check(function(name)(*arguments, *results, _abi.MAX_TEXT))
    else:
        results = [kind._type_() for kind in rest]
        check(function(name)(*arguments, *results))
    values = [_value_of(result) for result in results]
    return values[0] if len(values) == 1 else values or None


def listed(get: Callable[..., Any], *arguments: Any) -> tuple[Any, ...]:
    """A list that is read by index, and ends with NULL."""
    items = (get(*arguments, index) for index in itertools.count())
    return tuple(itertools.takewhile(
        lambda item: (item[0] if isinstance(item, list) else item) is not None, items))


class Handle:
    """Frees what it points to once nothing refers to it, so that no call can outlive it."""

    def __init__(self, free: str) -> None:
        self.pointer = self._as_parameter_ = ctypes.c_void_p()
        # At exit, a daemon thread may still be using it.
        weakref.finalize(self, function(free), self.pointer).atexit = False

    def reference(self) -> Any:
        """For a blocking call to fill in. It keeps the handle alive, should Ctrl-C abandon it."""
        reference: Any = ctypes.pointer(self.pointer)
        reference.owner = self
        return reference


class Job:
    """A blocking call on a thread of its own. Python handles Ctrl-C only between C calls."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self._work = work
        self._busy = _thread.allocate_lock()
        self._busy.acquire()
        self._done = False
        self._value: Any = None
        self._failure: list[BaseException] = []

    def start(self) -> Job:
        try:
            _thread.start_new_thread(self._run, ())
        except RuntimeError:  # an interpreter that is exiting starts no threads
            self._run()
        return self

    def _run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as failure:
            self._failure.append(failure)
        self._done = True
        self._busy.release()

    def wait(self, meanwhile: Callable[[], object] = tuple, every: float = SLICE_SECONDS) -> None:
        while not self._done:
            meanwhile()
            self._busy.acquire(timeout=every)

    def wait_at_most(self, seconds: float) -> None:
        if not self._done:
            self._busy.acquire(timeout=seconds)

    def result(self) -> Any:
        self.wait()
        if self._failure:
            raise self._failure.pop().with_traceback(None)
        return self._value


def version() -> str:
    """The library's, such as "0.2.0"."""
    return decode(function("version")())
