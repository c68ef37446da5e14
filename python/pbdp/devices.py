"""A device's settings: objects by name, dumps, drive parameters, I&M, and raw transfers."""

from __future__ import annotations

import ctypes
import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from . import errors
from ._bus import Bus
from ._library import FilePath, Handle, byte_array, listed, milliseconds
from .dumps import Changes, Dump, restore
from .model import Access, ObjectInfo, ObjectKind
from .sample import Value

MAX_RECORD = 240
MAX_SDO = 1 << 20
MAX_ELEMENTS = 1 << 16
MAX_PARAMETER_TEXT = 1 << 20


class Objects(Mapping[str, Value]):
    """STATION.OBJECT: a number in its unit, or a text for a choice. Each access asks the device."""

    def __init__(self, bench: Devices) -> None:
        self._bench = bench  # which would stop if nothing referred to it
        self._bus = bench._bus

    def _kind(self, name: str) -> ObjectKind:
        self._bus.check_open()
        try:
            return ObjectKind(self._bus.call("get_object_info", name)[0])
        except errors.BadCall as error:
            raise errors.UnknownName(str(error)) from None

    def __getitem__(self, name: str) -> Value:
        is_number = self._kind(name) == ObjectKind.NUMBER
        return self._bus.block("read_object" if is_number else "read_object_text", name)

    def __setitem__(self, name: str, value: float | str) -> None:
        """Checks the value first, and reads a setting back."""
        self._kind(name)
        if isinstance(value, str):
            self._bus.block("write_object_text", name, value)
        else:
            self._bus.block("write_object", name, float(value))

    def __iter__(self) -> Iterator[str]:
        for station in listed(self._bus.call, "get_station_name"):
            yield from listed(self._bus.call, "get_object_name", station)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return any(name == own for own in self)

    def text(self, name: str) -> str:
        """As people write it, such as "12.50 Nm"."""
        return str(self._bus.block("read_object_text", name))

    def unit(self, name: str) -> str:
        return str(self._bus.block("get_object_unit", name))

    def info(self, name: str) -> ObjectInfo:
        """What the profile says of it. The device is not asked."""
        ask = self._bus.call
        kind = self._kind(name)
        _, access, type_name, title = ask("get_object_info", name)
        group, entry = ask("get_object_address", name)
        minimum, maximum = ask("get_object_range", name)
        return ObjectInfo(name, kind, Access(access), type_name, title, (group, entry), minimum,
                          maximum, listed(ask, "get_object_choice", name))

    def save_action(self, station: str) -> str | None:
        """The object that stores the settings in the parameter set whose number it gets."""
        name: str | None = self._bus.call("get_save_object", station)
        return name


class Devices:
    """The part of a Bench that reaches into its devices. It works in any mode."""

    _bus: Bus

    @property
    def objects(self) -> Objects:
        return Objects(self)

    def dump(self, station: str) -> Dump:
        """Reads every object. If some cannot be read, NotValid's `dump` has the rest."""
        handle = Handle("dump_free")
        try:
            self._bus.block("dump_take", station, handle.reference())
        except errors.NotValid as error:
            error.dump = Dump(handle) if handle.pointer else None
            raise
        return Dump(handle)

    def restore(self, station: str, dump: Dump | FilePath, *, write: bool = False) -> Changes:
        """Lists the settings that differ. With `write`, writes them and reads each back.

        The mode stays. After a failed write, the exception's `changes` says what became of each.
        """
        return restore(self._bus, station, dump, write)

    def _read_bytes(self, name: str, capacity: int, *arguments: Any,
                    after: tuple[int, ...] = ()) -> bytes:
        data, length = (ctypes.c_uint8 * capacity)(), ctypes.c_size_t()
        self._bus.block(name, *arguments, data, capacity, length, *after)
        return ctypes.string_at(data, length.value)

    def read_record(self, station: str, slot: int, index: int, length: int = MAX_RECORD) -> bytes:
        """A DPV1 record, or as much of it as `length` asks for."""
        if not 0 <= length <= MAX_RECORD:
            raise errors.BadCall(f"length is {length}; a record has up to {MAX_RECORD} bytes")
        return self._read_bytes("read_record", length, station, slot, index)

    def write_record(self, station: str, slot: int, index: int, data: bytes) -> None:
        self._bus.block("write_record", station, slot, index, *byte_array(data))

    def call_record(self, station: str, slot: int, index: int, request: bytes,
                    timeout: float = 5) -> bytes:
        """Writes the request once, and reads its answer on the same connection."""
        return self._read_bytes("call_record", MAX_RECORD, station, slot, index,
                                *byte_array(request), after=(milliseconds(timeout, "timeout"),))

    def read_sdo(self, station: str, index: int, sub_index: int = 0) -> bytes:
        """A CANopen object's bytes as on the wire."""
        return self._read_bytes("read_sdo", MAX_SDO, station, index, sub_index)

    def write_sdo(self, station: str, index: int, sub_index: int, data: bytes) -> None:
        self._bus.block("write_sdo", station, index, sub_index, *byte_array(data))

    def read_parameter(self, station: str, parameter: int | str) -> Value:
        """A drive's parameter, such as 918 or "945[0..7]": a number, or a list for a range."""
        values, count = (ctypes.c_double * MAX_ELEMENTS)(), ctypes.c_size_t()
        self._bus.block("read_parameter", station, str(parameter), values, len(values), count)
        return values[0] if count.value == 1 and ".." not in str(parameter) else (
            values[:count.value])

    def read_parameter_text(self, station: str, parameter: int | str) -> str:
        """Any parameter, as `pbdp read` prints it."""
        text = ctypes.create_string_buffer(MAX_PARAMETER_TEXT)
        self._bus.block("read_parameter_text", station, str(parameter), text, len(text))
        return text.value.decode(errors="replace")

    def write_parameter(self, station: str, parameter: int | str,
                        value: float | str | Iterable[float]) -> None:
        if isinstance(value, str):
            self._bus.block("write_parameter_text", station, str(parameter), value)
            return
        values: list[Any] = list(value) if isinstance(value, Iterable) else [value]
        self._bus.block("write_parameter", station, str(parameter),
                        (ctypes.c_double * len(values))(*values), len(values))

    def dump_parameters(self, station: str, parameters: str) -> Any:
        """The JSON of `pbdp dump --parameters`, parsed, for a list such as "918,960-975"."""
        text = ctypes.POINTER(ctypes.c_char)()
        try:
            self._bus.block("dump_parameters", station, parameters, text)
            return json.loads(ctypes.string_at(text))
        finally:
            ctypes.CDLL(None).free(text)

    def read_im(self, station: str, field: str) -> str:
        """Of I&M1 to 4: "function", "location", "date", "descriptor" or "signature"."""
        return str(self._bus.block("read_im", station, field))

    def write_im(self, station: str, field: str, text: str) -> None:
        self._bus.block("write_im", station, field, text)
