"""GSD files, without a bus."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from . import _abi
from ._library import FilePath, Handle, call, decode, encode, listed, text_array

Values = Mapping[str, int | str]


@dataclass(frozen=True)
class GsdModule:
    name: str
    cfg: bytes
    user_prm: bytes  # with default values
    inputs: int  # in bytes
    outputs: int


@dataclass(frozen=True)
class GsdConfig:
    cfg: bytes
    user_prm: bytes
    inputs: int
    outputs: int


class Gsd:
    """Without `encoding`, a file that is not UTF-8 or UTF-16 is read as Windows-1252."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self._handle = Handle("gsd_close")
        call("gsd_open_encoded", self._handle.pointer, path, encoding)
        info = call("gsd_get_info", self._handle)
        self.vendor = decode(info.vendor or b"")
        self.model = decode(info.model or b"")
        self.ident: int = info.ident
        self.module_count: int = info.module_count
        self.warnings: tuple[str, ...] = listed(call, "gsd_get_warning", self._handle)

    def __repr__(self) -> str:
        return f"<Gsd of {self.vendor} {self.model}, ident {self.ident:04X}>"

    def module(self, index: int) -> GsdModule:
        """In file order. Raises BadFile if its bytes cannot be known."""
        raw = call("gsd_get_module", self._handle, index)
        return GsdModule(decode(raw.name), ctypes.string_at(raw.cfg, raw.cfg_length),
                         ctypes.string_at(raw.user_prm, raw.user_prm_length), raw.inputs,
                         raw.outputs)

    @property
    def modules(self) -> list[GsdModule]:
        return [self.module(index) for index in range(self.module_count)]

    def configure(self, modules: Iterable[str | tuple[str, Values]] = (),
                  values: Values | None = None) -> GsdConfig:
        """The bytes for these modules, each a name or (name, values). `values` is the station's."""
        chosen = [(module, {}) if isinstance(module, str) else module
                  for module in ([modules] if isinstance(modules, str) else modules)]
        settings = [_abi.GsdValue(index, encode(name), encode(str(value)))
                    for index, own in enumerate([values or {}, *(own for _, own in chosen)], -1)
                    for name, value in own.items()]
        raw = call("gsd_configure", self._handle, *text_array(name for name, _ in chosen),
                   (_abi.GsdValue * len(settings))(*settings), len(settings))
        return GsdConfig(bytes(raw.cfg[:raw.cfg_length]), bytes(raw.user_prm[:raw.user_prm_length]),
                         raw.inputs, raw.outputs)
