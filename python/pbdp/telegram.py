"""PROFIBUS's codecs, without a port. What the protocol doesn't allow raises BadCall."""

from __future__ import annotations

import ctypes
import enum
from dataclasses import dataclass
from typing import Any

from . import _abi, errors
from ._library import byte_array, call, decode, fit

__all__ = ["Diagnosis", "Direction", "Dpv1", "Frame", "FrameKind", "SetPrm", "cfg_lengths"]


class FrameKind(enum.IntEnum):
    SD2 = 0  # to encode any frame with a checksum; without data or SAPs it becomes SD1
    SD1 = 1
    SD3 = 2
    TOKEN = 3
    SC = 4


class Direction(enum.IntEnum):
    REQUEST = 0
    REPLY = 1


def _struct(struct: Any, **fields: Any) -> Any:
    for name, field_type in struct._fields_:
        value = fields[name]
        if issubclass(field_type, ctypes.Array):
            if len(value) != field_type._length_:
                raise errors.BadCall(f"{name} has {field_type._length_} bytes, not {len(value)}")
            fields[name] = tuple(fit(ctypes.c_uint8, item, name) for item in value)
        elif field_type is not _abi.BYTES:
            fit(field_type, value, name)
    return struct(**fields)


@dataclass(frozen=True)
class Frame:
    destination: int = 0
    source: int = 0
    control: int = 0
    data: bytes = b""
    dsap: int | None = None
    ssap: int | None = None
    kind: FrameKind = FrameKind.SD2

    def encode(self) -> bytes:
        data, length = byte_array(self.data)
        dsap, ssap = (_abi.NO_SAP if sap is None else sap for sap in (self.dsap, self.ssap))
        return bytes(call("frame_encode", _struct(
            _abi.Frame, kind=self.kind, destination=self.destination, source=self.source,
            control=self.control, dsap=dsap, ssap=ssap, data=data, length=length)))

    @classmethod
    def decode_first(cls, data: bytes) -> tuple[Frame, int]:
        """The frame at the start of the bytes, and its size."""
        given = byte_array(data)
        raw, used = call("frame_decode", *given)
        dsap, ssap = (None if sap == _abi.NO_SAP else sap for sap in (raw.dsap, raw.ssap))
        return cls(raw.destination, raw.source, raw.control, ctypes.string_at(raw.data, raw.length),
                   dsap, ssap, FrameKind(raw.kind)), used

    @classmethod
    def decode(cls, data: bytes) -> Frame:
        frame, used = cls.decode_first(data)
        if used != len(data):
            raise errors.BadCall(f"the frame ends after {used} of the {len(data)} bytes")
        return frame


@dataclass(frozen=True)
class SetPrm:
    status: int
    watchdog_factors: tuple[int, int]
    min_tsdr: int
    ident: int
    groups: int = 0
    user: bytes = b""

    def encode(self) -> bytes:
        user, length = byte_array(self.user)
        return bytes(call("prm_encode", _struct(
            _abi.Prm, status=self.status, watchdog_factors=self.watchdog_factors,
            min_tsdr=self.min_tsdr, ident=self.ident, groups=self.groups, user=user,
            user_length=length)))

    @classmethod
    def decode(cls, data: bytes) -> SetPrm:
        given = byte_array(data)
        raw = call("prm_decode", *given)
        return cls(raw.status, (raw.watchdog_factors[0], raw.watchdog_factors[1]), raw.min_tsdr,
                   raw.ident, raw.groups, ctypes.string_at(raw.user, raw.user_length))


def cfg_lengths(cfg: bytes) -> tuple[int, int]:
    """The bytes of inputs and of outputs that a Chk_Cfg's identifiers stand for."""
    inputs, outputs = call("cfg_decode", *byte_array(cfg))
    return inputs, outputs


@dataclass(frozen=True)
class Diagnosis:
    status: bytes
    master: int | None
    ident: int
    blocks: bytes
    text: str  # the flags and blocks, in the standard's words

    @classmethod
    def decode(cls, data: bytes) -> Diagnosis:
        given = byte_array(data)
        raw = call("diag_decode", *given)
        return cls(bytes(raw.status), None if raw.master == 255 else raw.master, raw.ident,
                   ctypes.string_at(raw.blocks, raw.blocks_length), decode(raw.text))


@dataclass(frozen=True)
class Dpv1:
    function: int  # 0x5E read, 0x5F write or 0x51 transport; 0x80 more in a refusal
    slot: int = 0
    index: int = 0
    data: bytes | None = None
    length: int | None = None  # where the unit only names one; else the data's
    error: bytes = bytes(3)  # of a refusal: Error_Decode, code 1 and code 2

    def encode(self, direction: Direction) -> bytes:
        data, length = (None, self.length or 0) if self.data is None else byte_array(self.data)
        if self.length not in (None, length):
            raise errors.BadCall(f"length is {self.length}, but the data has {length} bytes")
        return bytes(call("dpv1_encode", _struct(
            _abi.Dpv1, function=self.function, slot=self.slot, index=self.index, length=length,
            data=data, error=self.error), direction))

    @classmethod
    def decode(cls, data: bytes, direction: Direction) -> Dpv1:
        given = byte_array(data)
        raw = call("dpv1_decode", *given, direction)
        return cls(raw.function, raw.slot, raw.index,
                   ctypes.string_at(raw.data, raw.length) if raw.data else None, raw.length,
                   bytes(raw.error))
