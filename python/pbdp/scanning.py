"""Finding the PROFIBUS stations on a port."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from . import errors
from ._library import FilePath, Handle, Job, call, listed

STOP_SECONDS = 1


@dataclass(frozen=True)
class FoundStation:
    address: int
    kind: str  # "slave", "master" or "other"
    ident: int | None  # None if the station didn't tell
    cfg: bytes | None


@dataclass(frozen=True)
class Scan:
    baud: int | None  # None if there are no stations
    stations: tuple[FoundStation, ...]
    warnings: tuple[str, ...]
    details: Any  # the JSON of `pbdp scan`, parsed: also owners, diagnoses and modules


def _if_told(name: str, handle: Handle, index: int) -> Any:
    try:
        return call(name, handle, index)
    except errors.NotValid:
        return None


def _station(handle: Handle, index: int) -> FoundStation:
    address, kind = call("scan_get_station", handle, index)
    return FoundStation(address, kind, _if_told("scan_get_ident", handle, index),
                        _if_told("scan_get_configuration", handle, index))


def scan(port: FilePath, baud: int | str = "auto", *, addresses: str | Iterable[int] | None = None,
         master: int = 0, gsd: FilePath | None = None, latency: str | None = None,
         ring: bool = False, rs485: bool = False) -> Scan:
    """As `pbdp scan`, whose options these are. It changes nothing on any station."""
    handle = Handle("scan_free")
    call("scan_create", handle.pointer, port)
    if addresses is not None and not isinstance(addresses, str):
        addresses = ",".join(map(str, addresses))
    options = {"baud": baud, "addresses": addresses, "master": master, "gsd": gsd,
               "latency": latency, "ring": "yes" if ring else None,
               "rs485": "yes" if rs485 else None}
    for name, value in options.items():
        if value is not None:
            call("scan_set_option", handle, name, str(value))
    job = Job(lambda: call("scan_run", handle))
    try:
        job.start().wait()
    except BaseException:
        call("scan_stop", handle)
        job.wait_at_most(STOP_SECONDS)  # so that the port is free again
        raise
    count, found_baud = job.result()
    return Scan(found_baud or None, tuple(_station(handle, index) for index in range(count)),
                listed(call, "scan_get_warning", handle), json.loads(call("scan_get_json", handle)))
