"""The bindings against the C headers, as the compiler reads them."""

import ctypes
import re
import subprocess
from typing import Any

import pbdp
from benches import ROOT, write
from pbdp import _abi, _library, telegram

HEADERS = sorted((ROOT / "stack/include/pbdp").glob("*.h"))
SOURCE = re.sub(r"/\*.*?\*/", "", "".join(path.read_text() for path in HEADERS), flags=re.S)
# Each of these is a special case of a call that is bound.
NOT_BOUND = {"wait_cycle", "check_station", "gsd_open", "get_value_name"}
STRUCTS = {name: getattr(_abi, name.title().replace("_", ""))
           for name in re.findall(r"typedef struct pbdp_(\w+) \{", SOURCE)}
ENUMS = {
    "mode": (pbdp.Mode, ""), "event_level": (pbdp.Level, "LEVEL_"),
    "event_kind": (pbdp.EventKind, "EVENT_"), "counter": (pbdp.Counter, "COUNT_"),
    "station_state": (pbdp.StationState, "STATION_"), "signal_kind": (pbdp.SignalKind, "SIGNAL_"),
    "object_kind": (pbdp.ObjectKind, "OBJECT_"), "object_access": (pbdp.Access, "ACCESS_"),
    "change_state": (pbdp.ChangeState, "CHANGE_"), "data_unit": (pbdp.DataUnit, ""),
    "frame_kind": (telegram.FrameKind, ""), "direction": (telegram.Direction, ""),
}
PLAIN = {"int": ctypes.c_int, "unsigned": ctypes.c_uint, "double": ctypes.c_double, "void": None,
         "char": ctypes.c_char, "size_t": ctypes.c_size_t,
         **{f"uint{bits}_t": getattr(ctypes, f"c_uint{bits}") for bits in (8, 16, 32, 64)},
         **{f"pbdp_{name}": ctypes.c_int for name in ("status", *ENUMS)},
         **{f"pbdp_{name}": struct for name, struct in STRUCTS.items()}}


def type_of(declaration: str) -> Any:
    kind: Any
    base, stars = re.findall(r"\w+", declaration.replace("const", ""))[0], declaration.count("*")
    if declaration.strip().startswith("const char *"):
        kind, stars = ctypes.c_char_p, stars - 1
    elif base in PLAIN:
        kind = PLAIN[base]
    else:
        assert f"typedef struct {base} {base};" in SOURCE
        kind, stars = ctypes.c_void_p, stars - 1
    for _ in range(stars):
        kind = ctypes.POINTER(kind)
    length = re.search(r"\[(\d+)\]", declaration)
    return kind * int(length[1]) if length else kind


def test_every_call_is_bound_as_declared():
    declared: dict[str, Any]
    declared = {name: (type_of(result), tuple(filter(None, map(type_of, arguments.split(",")))))
                for result, name, arguments
                in re.findall(r"^PBDP_API ([^(]*?)pbdp_(\w+)\(([^)]*)\);", SOURCE, re.M)
                if name not in NOT_BOUND}
    assert declared == {name: (_abi.RESULTS.get(name, ctypes.c_int), arguments)
                        for name, arguments in _abi.ARGUMENTS.items()}
    assert all(map(_library.function, declared))


def test_every_struct_has_the_declared_fields():
    for name, body in re.findall(r"typedef struct pbdp_(\w+) \{(.*?)\}", SOURCE, re.S):
        assert STRUCTS[name]._fields_ == [(re.findall(r"[a-z]\w*", field)[-1], type_of(field))
                                          for field in body.split(";")[:-1]]


def test_every_enum_has_the_declared_values():
    for name, body in re.findall(r"typedef enum pbdp_(\w+) \{(.*?)\}", SOURCE, re.S):
        declared = {key: int(value) for key, value in re.findall(r"PBDP_(\w+) = (\d+)", body)}
        if name == "status":
            assert {key.title().replace("_", ""): value for key, value in declared.items()} == {
                "Ok": 0, **{kind.__name__.replace("MemoryError", "NoMemory"): value
                            for value, kind in _library.STATUSES.items()}}
        else:
            enum, prefix = ENUMS[name]
            assert declared == {prefix + member.name: member.value for member in enum}


def test_the_compiler_agrees_on_sizes_and_constants(tmp_path):
    facts = [f"sizeof(pbdp_{name}) == {ctypes.sizeof(kind)}" for name, kind in STRUCTS.items()]
    facts += [f"sizeof(pbdp_{name}) == sizeof(int)" for name in ENUMS]
    facts += [f"PBDP_{name} == {getattr(_abi, name)}"
              for name in ("MAX_TEXT", "NO_SAP", "DIFF_ALL", "DIFF_PARTIAL", "RESTORE_WRITE")]
    lines = [f"#include <pbdp/{path.name}>" for path in HEADERS]
    lines += [f'_Static_assert({fact}, "{fact}");' for fact in facts]
    subprocess.run(["cc", "-fsyntax-only", "-I", ROOT / "stack/include",
                    write(tmp_path / "facts.c", "\n".join(lines) + "\n")], check=True)
