"""A bench's telegrams against those that `pbdp encode --format json` has saved."""

from __future__ import annotations

import enum
import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

from . import errors
from ._library import FilePath, listed
from .bench import Bench
from .telegram import cfg_lengths


class DataUnit(enum.IntEnum):
    SET_PRM = 0
    CHK_CFG = 1
    INITIAL_OUTPUTS = 2
    EXT_SET_PRM = 3


UNITS = {"set_prm": DataUnit.SET_PRM, "ext_set_prm": DataUnit.EXT_SET_PRM,
         "chk_cfg": DataUnit.CHK_CFG}
NUMBERS = ("address", "inputs", "outputs")
NOT_COMPARED = ("name", "comment", "ident_from")
Stations = dict[str, dict[str, Any]]


def data_unit(bench: Bench, station: str, unit: DataUnit) -> bytes:
    """What a PROFIBUS station is sent, without frame or SAPs. The bench need not be started."""
    return bytes(bench._bus.call("get_data_unit", station, unit))


def _present(bench: Bench) -> Stations:
    stations: Stations = {}
    for name in listed(bench._bus.call, "get_station_name"):
        own = stations[name] = {key: data_unit(bench, name, unit) for key, unit in UNITS.items()}
        address = bench._bus.call("get_station_info", name)[0]
        stations[name].update(zip(NUMBERS, (address, *cfg_lengths(own["chk_cfg"]))))
    return stations


def _load(path: FilePath) -> dict[str, Any]:
    try:
        content = Path(path).read_bytes()
        try:
            document = json.loads(content)
        except UnicodeDecodeError:
            document = json.loads(content.decode("windows-1252", errors="replace"))
    except (OSError, ValueError, RecursionError) as error:
        raise errors.BadFile(f"{path}: {error}") from None
    if not isinstance(document, dict) or not isinstance(document.get("stations"), list):
        raise errors.BadFile(f'{path}: has no "stations"; save it with `pbdp encode --format json`')
    return document


def _saved_station(entry: Any) -> dict[str, Any]:
    if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
        raise ValueError('must be an object with a "name"')
    fields: dict[str, Any] = {"ext_set_prm": "", **entry}
    for key in fields:
        if key not in (*UNITS, *NUMBERS, *NOT_COMPARED) and not key.startswith("_"):
            raise ValueError(f"has the unknown key {key!r}")
    for key in NUMBERS:
        if type(fields.get(key)) not in (int, float):
            raise ValueError(f'"{key}" must be a number')
    for key in UNITS:
        try:
            fields[key] = bytes.fromhex(fields[key])
        except (KeyError, TypeError, ValueError):
            raise ValueError(f'"{key}" must be bytes in hex') from None
    return fields


def _saved(document: dict[str, Any], path: FilePath) -> Stations:
    stations: Stations = {}
    for number, entry in enumerate(document["stations"], 1):
        try:
            fields = _saved_station(entry)
            if stations.setdefault(fields["name"], fields) is not fields:
                raise ValueError(f"{fields['name']!r} is listed twice; remove one")
        except ValueError as error:
            raise errors.BadFile(f"{path}: station {number}: {error}") from None
    return stations


def _words(value: Any) -> str:
    return (value.hex(" ").upper() or "empty") if isinstance(value, bytes) else str(value)


def _differences(saved: Stations, present: Stations) -> list[str]:
    lines = [f"{name!r}: was saved, but is no longer in the bench"
             for name in saved if name not in present]
    for name, fields in present.items():
        if name not in saved:
            lines.append(f"{name}: is in the bench, but was not saved")
            continue
        lines += [f"{name}: {key} was {_words(saved[name][key])}, is {_words(value)}"
                  for key, value in fields.items() if saved[name][key] != value]
    return lines


def _ask_program(bench: FilePath, saved: FilePath) -> list[str]:
    """The C API doesn't list a CANopen bench's frames."""
    program = shutil.which("pbdp")
    if program is None:
        raise errors.BadCall(f"{saved}: checking CANopen frames needs the pbdp program on PATH")
    result = subprocess.run([program, "encode", os.path.abspath(bench), "--check",
                             os.path.abspath(saved)], capture_output=True, errors="replace")
    if result.returncode not in (0, 1):
        raise errors.BadFile(result.stderr.strip())
    return (result.stdout + result.stderr).splitlines() if result.returncode == 1 else []


def check_telegrams(bench: FilePath, saved: FilePath) -> None:
    """Raises TelegramsDiffer with the fields that differ. Nothing is sent."""
    document = _load(saved)
    if document.get("protocol") == "canopen":
        lines = _ask_program(bench, saved)
    else:
        opened = Bench(bench, "sim")
        try:
            lines = _differences(_saved(document, saved), _present(opened))
        finally:
            opened.close()
    if lines:
        raise errors.TelegramsDiffer(
            "\n".join([f"{bench}: the telegrams are not as saved in {saved}", *lines]))
