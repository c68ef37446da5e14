"""Dumps of a device's objects, in the files of `pbdp dump`, and their differences."""

from __future__ import annotations

import ctypes
import itertools
import os
import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from . import _abi, errors
from ._bus import Bus
from ._library import FilePath, Handle, call, decode, listed
from .model import ChangeState


class Dump(Mapping[str, str]):
    """Each object's value as a text, by its name without the station's. It needs no bus."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        self._values: dict[str, str | errors.NotValid] = {}
        self.units: dict[str, str] = {}
        self.text: str = call("dump_get_text", handle)
        self.warnings: tuple[str, ...] = listed(call, "dump_get_warning", handle)
        for index in itertools.count():
            name = ctypes.c_char_p()
            try:
                value, unit = call("dump_get_object", handle, index, name)
            except errors.NotValid as error:
                value, unit = errors.NotValid(str(error)), ""
            if name.value is None:
                break
            self._values[decode(name.value)], self.units[decode(name.value)] = value, unit

    @classmethod
    def load(cls, path: FilePath) -> Dump:
        handle = Handle("dump_free")
        call("dump_open", handle.pointer, path)
        return cls(handle)

    @classmethod
    def from_text(cls, text: str) -> Dump:
        handle = Handle("dump_free")
        call("dump_open_text", handle.pointer, text)
        return cls(handle)

    def save(self, path: FilePath) -> None:
        """A file that is there already is replaced only once the new one is whole."""
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            target.write_text(self.text, encoding="utf-8")
            return
        draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}")
        try:
            with draft.open("x", encoding="utf-8") as file:
                file.write(self.text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def __getitem__(self, name: str) -> str:
        if name not in self._values:
            raise errors.UnknownName(f"the dump has no object {name!r}")
        value = self._values[name]
        if isinstance(value, errors.NotValid):
            raise errors.NotValid(str(value))
        return value

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __contains__(self, name: object) -> bool:
        return name in self._values


@dataclass(frozen=True)
class Change:
    """A side that lacks the object is None. Of a restore, `before` is the device's value."""

    name: str
    state: ChangeState
    before: str | None
    after: str | None


class Changes(list[Change]):
    """With what a user should see beside them, such as that the dump is of another unit."""

    warnings: tuple[str, ...] = ()


def _read_changes(handle: Handle) -> Changes:
    changes = Changes(Change(name, ChangeState(state), before, after)
                      for name, state, before, after in listed(call, "changes_get", handle))
    changes.warnings = listed(call, "changes_get_warning", handle)
    return changes


def _handle_of(dump: Dump | FilePath) -> Handle:
    return (dump if isinstance(dump, Dump) else Dump.load(dump))._handle


def diff(before: Dump | FilePath, after: Dump | FilePath, *, all_objects: bool = False,
         partial: bool = False) -> Changes:
    """The settings that differ. `partial` compares only those that `before` holds."""
    flags = (_abi.DIFF_ALL if all_objects else 0) | (_abi.DIFF_PARTIAL if partial else 0)
    handle = Handle("changes_free")
    call("diff", _handle_of(before), _handle_of(after), flags, handle.pointer)
    return _read_changes(handle)


def restore(bus: Bus, station: str, dump: Dump | FilePath, write: bool) -> Changes:
    handle = Handle("changes_free")
    try:
        bus.block("restore", station, _handle_of(dump), _abi.RESTORE_WRITE if write else 0,
                  handle.reference())
    except errors.Error as error:
        error.changes = _read_changes(handle) if handle.pointer else None
        raise
    return _read_changes(handle)
