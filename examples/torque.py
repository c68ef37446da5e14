#!/usr/bin/env python3
"""Zeroes a T12 and prints its torque, through ctypes: torque.py t12.ini [PORT]

PBDP_LIBRARY names libpbdp.so if it is not installed where the system looks.
"""

import ctypes
import os
import sys
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p

OPERATE = 2
SIGNATURES: dict[str, list[type]] = {
    "pbdp_open": [POINTER(c_void_p), c_char_p, c_char_p],
    "pbdp_start": [c_void_p, c_int],
    "pbdp_fire": [c_void_p, c_char_p],
    "pbdp_wait_cycle": [c_void_p, c_int],
    "pbdp_get": [c_void_p, c_char_p, POINTER(c_double)],
    "pbdp_read_object_text": [c_void_p, c_char_p, c_char_p, c_size_t],
    "pbdp_close": [c_void_p],
}

library = ctypes.CDLL(os.environ.get("PBDP_LIBRARY", "libpbdp.so.0"))
library.pbdp_message.restype = c_char_p
for name, arguments in SIGNATURES.items():
    getattr(library, name).argtypes = arguments


def check(status: int) -> None:
    if status != 0:
        sys.exit(library.pbdp_message().decode())


def main() -> None:
    bench = os.fsencode(sys.argv[1] if len(sys.argv) > 1 else "t12.ini")
    port = os.fsencode(sys.argv[2]) if len(sys.argv) > 2 else None
    bus = c_void_p()
    unit = ctypes.create_string_buffer(512)
    torque = c_double()
    check(library.pbdp_open(byref(bus), bench, port))
    try:
        check(library.pbdp_start(bus, OPERATE))
        check(library.pbdp_read_object_text(bus, b"shaft.torque_unit", unit, len(unit)))
        check(library.pbdp_fire(bus, b"shaft.zero_torque"))
        for _ in range(10):
            check(library.pbdp_wait_cycle(bus, 5000))
            check(library.pbdp_get(bus, b"shaft.torque_lp1", byref(torque)))
            print(f"torque: {torque.value:g} {unit.value.decode()}")
    finally:
        library.pbdp_close(bus)


if __name__ == "__main__":
    main()
