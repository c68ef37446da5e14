"""The C API's structs and calls. tests/test_headers.py compares them with the headers."""

from ctypes import (POINTER, Structure, c_char, c_char_p, c_double, c_int, c_size_t, c_uint,
                    c_uint8, c_uint16, c_uint32, c_uint64, c_void_p)
from typing import Any

MAX_TEXT = 2048
NO_SAP = -1
DIFF_ALL, DIFF_PARTIAL, RESTORE_WRITE = 1, 2, 1

HANDLE, TEXT, SIZE, BYTES = c_void_p, c_char_p, c_size_t, POINTER(c_uint8)
TO_HANDLE, TO_TEXT, TO_SIZE = POINTER(c_void_p), POINTER(c_char_p), POINTER(c_size_t)
TO_INT, TO_UINT, TO_DOUBLE = POINTER(c_int), POINTER(c_uint), POINTER(c_double)
TO_UINT32, TO_UINT64 = POINTER(c_uint32), POINTER(c_uint64)
TEXT_BUFFER = (POINTER(c_char), SIZE)
BYTE_BUFFER = (BYTES, SIZE, TO_SIZE)


class Output(Structure):
    _fields_ = [("signal", TEXT), ("value", c_double), ("text", TEXT)]


class Event(Structure):
    _fields_ = [("kind", c_int), ("level", c_int), ("time", c_double), ("missed", c_uint64),
                ("station", TEXT), ("text", c_char * 1024), ("alarm", c_uint8 * 64),
                ("alarm_length", SIZE)]


class Trip(Structure):
    _fields_ = [("name", TEXT), ("signal", TEXT), ("value", c_double), ("unit", TEXT),
                ("seconds", c_double), ("count", c_uint64), ("text", c_char * 512)]


class GsdInfo(Structure):
    _fields_ = [("vendor", TEXT), ("model", TEXT), ("ident", c_uint16), ("module_count", SIZE)]


class GsdModule(Structure):
    _fields_ = [("name", TEXT), ("cfg", BYTES), ("cfg_length", SIZE), ("user_prm", BYTES),
                ("user_prm_length", SIZE), ("inputs", SIZE), ("outputs", SIZE)]


class GsdValue(Structure):
    _fields_ = [("module", c_int), ("name", TEXT), ("value", TEXT)]


class GsdConfig(Structure):
    _fields_ = [("user_prm", c_uint8 * 237), ("user_prm_length", SIZE), ("cfg", c_uint8 * 244),
                ("cfg_length", SIZE), ("inputs", SIZE), ("outputs", SIZE)]


class Frame(Structure):
    _fields_ = [("kind", c_int), ("destination", c_uint8), ("source", c_uint8),
                ("control", c_uint8), ("dsap", c_int), ("ssap", c_int), ("data", BYTES),
                ("length", SIZE)]


class Prm(Structure):
    _fields_ = [("status", c_uint8), ("watchdog_factors", c_uint8 * 2), ("min_tsdr", c_uint8),
                ("ident", c_uint16), ("groups", c_uint8), ("user", BYTES), ("user_length", SIZE)]


class Diag(Structure):
    _fields_ = [("status", c_uint8 * 3), ("master", c_uint8), ("ident", c_uint16),
                ("blocks", BYTES), ("blocks_length", SIZE), ("text", c_char * 1024)]


class Dpv1(Structure):
    _fields_ = [("function", c_uint8), ("slot", c_uint8), ("index", c_uint8), ("length", c_uint8),
                ("data", BYTES), ("error", c_uint8 * 3)]


# Every other call gives a status.
RESULTS: dict[str, Any] = {
    "version": TEXT, "message": TEXT, "close": None, "end": None, "snapshot_free": None,
    "dump_free": None, "changes_free": None, "gsd_close": None, "scan_free": None,
}

ARGUMENTS: dict[str, tuple[Any, ...]] = {
    # pbdp.h
    "version": (),
    "message": (),
    "open": (TO_HANDLE, TEXT, TEXT),
    "open_text": (TO_HANDLE, TEXT, TEXT),
    "start": (HANDLE, c_int),
    "close": (HANDLE,),
    "end": (HANDLE,),
    "set_mode": (HANDLE, c_int),
    "get_mode": (HANDLE, TO_INT),
    "get": (HANDLE, TEXT, TO_DOUBLE),
    "get_bytes": (HANDLE, TEXT, *BYTE_BUFFER),
    "get_text": (HANDLE, TEXT, *TEXT_BUFFER),
    "set": (HANDLE, TEXT, c_double),
    "set_text": (HANDLE, TEXT, TEXT),
    "set_bytes": (HANDLE, TEXT, BYTES, SIZE),
    "set_together": (HANDLE, POINTER(Output), SIZE),
    "fire": (HANDLE, TEXT),
    "get_signal_name": (HANDLE, SIZE, TO_TEXT),
    "snapshot_take": (HANDLE, TO_HANDLE),
    "snapshot_next": (HANDLE, c_int),
    "snapshot_read_block": (HANDLE, TO_TEXT, SIZE, TO_DOUBLE, TO_UINT64, TO_DOUBLE, SIZE, TO_SIZE,
                            c_int),
    "snapshot_get": (HANDLE, TEXT, TO_DOUBLE),
    "snapshot_get_bytes": (HANDLE, TEXT, *BYTE_BUFFER),
    "snapshot_get_text": (HANDLE, TEXT, *TEXT_BUFFER),
    "snapshot_get_unit": (HANDLE, TEXT, TO_TEXT),
    "snapshot_get_cycle": (HANDLE, TO_UINT64, TO_DOUBLE),
    "snapshot_free": (HANDLE,),
    "read_object": (HANDLE, TEXT, TO_DOUBLE),
    "read_object_text": (HANDLE, TEXT, *TEXT_BUFFER),
    "write_object": (HANDLE, TEXT, c_double),
    "write_object_text": (HANDLE, TEXT, TEXT),
    "read_record": (HANDLE, TEXT, c_uint8, c_uint8, *BYTE_BUFFER),
    "write_record": (HANDLE, TEXT, c_uint8, c_uint8, BYTES, SIZE),
    "call_record": (HANDLE, TEXT, c_uint8, c_uint8, BYTES, SIZE, *BYTE_BUFFER, c_int),
    "read_sdo": (HANDLE, TEXT, c_uint16, c_uint8, *BYTE_BUFFER),
    "write_sdo": (HANDLE, TEXT, c_uint16, c_uint8, BYTES, SIZE),
    "next_event": (HANDLE, POINTER(Event), c_int),
    "get_trip": (HANDLE, POINTER(Trip)),
    "set_watchdog": (HANDLE, c_int),
    "feed_watchdog": (HANDLE,),
    "send_safe_values": (HANDLE,),
    "get_counter": (HANDLE, TEXT, c_int, TO_UINT64),
    "get_cycle_time": (HANDLE, c_double, TO_DOUBLE),
    # bench.h
    "get_station_name": (HANDLE, SIZE, TO_TEXT),
    "get_station_info": (HANDLE, TEXT, TO_UINT, TO_TEXT),
    "get_station_state": (HANDLE, TEXT, TO_INT, *TEXT_BUFFER),
    "get_station_diagnosis": (HANDLE, TEXT, *TEXT_BUFFER),
    "get_signal_info": (HANDLE, TEXT, TO_INT, TO_INT, TO_TEXT),
    "get_bit_name": (HANDLE, TEXT, SIZE, TO_TEXT),
    "get_named_value": (HANDLE, TEXT, SIZE, TO_TEXT, TO_DOUBLE),
    "get_unit": (HANDLE, TEXT, TO_TEXT),
    "get_object_name": (HANDLE, TEXT, SIZE, TO_TEXT),
    "get_save_object": (HANDLE, TEXT, TO_TEXT),
    "get_object_info": (HANDLE, TEXT, TO_INT, TO_INT, TO_TEXT, TO_TEXT),
    "get_object_address": (HANDLE, TEXT, TO_UINT, TO_UINT),
    "get_object_range": (HANDLE, TEXT, TO_DOUBLE, TO_DOUBLE),
    "get_object_choice": (HANDLE, TEXT, SIZE, TO_TEXT),
    "get_object_unit": (HANDLE, TEXT, TO_TEXT),
    # records.h
    "read_parameter": (HANDLE, TEXT, TEXT, TO_DOUBLE, SIZE, TO_SIZE),
    "read_parameter_text": (HANDLE, TEXT, TEXT, *TEXT_BUFFER),
    "write_parameter": (HANDLE, TEXT, TEXT, TO_DOUBLE, SIZE),
    "write_parameter_text": (HANDLE, TEXT, TEXT, TEXT),
    "dump_parameters": (HANDLE, TEXT, TEXT, POINTER(POINTER(c_char))),
    "read_im": (HANDLE, TEXT, TEXT, *TEXT_BUFFER),
    "write_im": (HANDLE, TEXT, TEXT, TEXT),
    # dump.h
    "dump_take": (HANDLE, TEXT, TO_HANDLE),
    "dump_open": (TO_HANDLE, TEXT),
    "dump_open_text": (TO_HANDLE, TEXT),
    "dump_get_text": (HANDLE, TO_TEXT),
    "dump_get_object": (HANDLE, SIZE, TO_TEXT, TO_TEXT, TO_TEXT),
    "dump_get_warning": (HANDLE, SIZE, TO_TEXT),
    "dump_free": (HANDLE,),
    "diff": (HANDLE, HANDLE, c_uint, TO_HANDLE),
    "restore": (HANDLE, TEXT, HANDLE, c_uint, TO_HANDLE),
    "changes_get": (HANDLE, SIZE, TO_TEXT, TO_INT, TO_TEXT, TO_TEXT),
    "changes_get_warning": (HANDLE, SIZE, TO_TEXT),
    "changes_free": (HANDLE,),
    # scan.h
    "scan_create": (TO_HANDLE, TEXT),
    "scan_set_option": (HANDLE, TEXT, TEXT),
    "scan_run": (HANDLE, TO_SIZE, TO_UINT32),
    "scan_stop": (HANDLE,),
    "scan_get_station": (HANDLE, SIZE, TO_UINT, TO_TEXT),
    "scan_get_ident": (HANDLE, SIZE, TO_UINT32),
    "scan_get_configuration": (HANDLE, SIZE, *BYTE_BUFFER),
    "scan_get_json": (HANDLE, TO_TEXT),
    "scan_get_warning": (HANDLE, SIZE, TO_TEXT),
    "scan_free": (HANDLE,),
    # gsd.h
    "gsd_open_encoded": (TO_HANDLE, TEXT, TEXT),
    "gsd_close": (HANDLE,),
    "gsd_get_info": (HANDLE, POINTER(GsdInfo)),
    "gsd_get_warning": (HANDLE, SIZE, TO_TEXT),
    "gsd_get_module": (HANDLE, SIZE, POINTER(GsdModule)),
    "gsd_configure": (HANDLE, TO_TEXT, SIZE, POINTER(GsdValue), SIZE, POINTER(GsdConfig)),
    # telegram.h
    "get_data_unit": (HANDLE, TEXT, c_int, *BYTE_BUFFER),
    "frame_encode": (POINTER(Frame), *BYTE_BUFFER),
    "frame_decode": (BYTES, SIZE, POINTER(Frame), TO_SIZE),
    "prm_encode": (POINTER(Prm), *BYTE_BUFFER),
    "prm_decode": (BYTES, SIZE, POINTER(Prm)),
    "cfg_decode": (BYTES, SIZE, TO_SIZE, TO_SIZE),
    "diag_decode": (BYTES, SIZE, POINTER(Diag)),
    "dpv1_encode": (POINTER(Dpv1), c_int, *BYTE_BUFFER),
    "dpv1_decode": (BYTES, SIZE, c_int, POINTER(Dpv1)),
}
