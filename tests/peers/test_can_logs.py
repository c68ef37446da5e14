"""`decode` and `--trace` on CAN, against what tshark makes of the same frames."""
import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Iterator

from peer_bus import PROGRAM

SERVICES = {
    "NMT": "NMT", "SYNC": "SYNC", "EMCY": "EMCY", "TIME STAMP": "TIME", "Unknown": "Unknown",
    "Default-SDO (rx)": "SDO_Request", "Default-SDO (tx)": "SDO_Reply",
    "NMT Error Control": "Heartbeat", "LSS (Master)": "LSS_Request", "LSS (Slave)": "LSS_Reply",
    "ERR": "Error", "Ext. ID": "Unknown",
    **{f"PDO{n} ({way.lower()}x)": f"{way}PDO{n}" for n in range(1, 5) for way in "TR"}}

# tshark 4.0 reads none of the real logs, so these turn their lines into candump's.
BYTES = r"(?P<data>(?: +[0-9A-F]{2}\b)*)"
PEAK_1 = r"\) +\S+ +Rx +(?P<id>\w+) +\d(?: +(?P<remote>RTR))?" + BYTES
VECTOR = (r"^ +\S+ (?:(?:\d|CANFD +\d Tx) (?P<error>ErrorFrame)|"
          r"\d +(?P<id>\w+) +[RT]x +(?:(?P<remote>r)|d 8" + BYTES + r")|"
          r"CANFD +\d [RT]x +(?P<fd_id>\w+) +(?:\w+_\w+ +)?[01] 0 \w +(?P<length>\d+)(?P<rest>.*))")
LOGS = {
    "italsea_candump.txt": (148, r"- -  (?P<id>\w+) +\[\d\]" + BYTES),
    "pcan_v11_guarding.trc": (2984, PEAK_1),
    "pcan_v11_startup.trc": (2984, PEAK_1),
    "pcan_v21.trc": (1478, r" (?:DT|(?P<remote>RR)) 1 +(?P<id>\w+) Rx - +\d" + BYTES),
    "ixxat_minimon.trc": (781, r';"(?P<id>\w+)";"Std";"(?P<remote>Rtr)? ?";"(?P<data>(?:\w\w )*)'),
    "format_errorframes.asc": (12, VECTOR),
    "format_logfile.asc": (20, VECTOR)}


def candump_frames(text: str, pattern: str) -> Iterator[str]:
    for match in re.finditer(pattern, text, re.MULTILINE):
        parts = match.groupdict()
        if parts.get("error"):
            yield "20000080#0000000000000000"
            continue
        name = parts["id"] or parts["fd_id"]
        number = f"{int(name.rstrip('x'), 16):0{8 if name.endswith('x') else 3}X}"
        if parts.get("remote") or parts.get("length") == "0":
            yield number + "#R"
        elif parts.get("length"):
            yield number + "##0" + "".join(parts["rest"].split()[:int(parts["length"])])
        else:
            yield number + "#" + parts["data"].replace(" ", "")


def decoded(path: Path) -> list[dict]:
    result = subprocess.run([PROGRAM, "decode", path, "--format", "jsonl"], check=True,
                            capture_output=True, text=True)
    assert "warning" not in result.stderr, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


class CanLogs(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def compare(self, ours: list[dict], path: Path) -> None:
        lines = subprocess.run(
            ["tshark", "-r", str(path), "-d", "can.subdissector,canopen", "-T", "fields",
             "-e", "can.id", "-e", "_ws.col.Info"],
            check=True, capture_output=True, text=True).stdout.splitlines()
        self.assertEqual(len(ours), len(lines))
        self.assertTrue(lines)
        for frame, line in zip(ours, lines):
            number, info = line.split("\t")
            self.assertEqual(frame["id"] if frame["valid"] else "", number and int(number))
            # tshark gives a remote frame no service.
            self.assertEqual(frame.get("remote", False), "Remote Transmission" in info)
            if not frame.get("remote"):
                name = max(filter(info.startswith, SERVICES), key=len)
                self.assertEqual(frame["service"], SERVICES[name], line)

    def write_log(self, frames: list[str]) -> Path:
        path = self.folder / "frames.log"
        path.write_text("".join(f"(1.000000) can0 {frame}\n" for frame in frames))
        return path

    def test_every_id_has_tsharks_service(self) -> None:
        path = self.write_log([f"{number:03X}#{'01' * 8}" for number in range(0x800)])
        self.compare(decoded(path), path)

    def test_tshark_reads_our_traces(self) -> None:
        for path in self.folder / "trace.log", self.folder / "trace.pcap":
            subprocess.run([PROGRAM, "demo", "--canopen", "--duration", "300ms", "--trace", path],
                           check=True, capture_output=True)
            self.compare(decoded(path), path)

    @unittest.skipUnless("PBDP_REFERENCE_DIR" in os.environ, "needs the real logs")
    def test_every_frame_of_the_real_logs(self) -> None:
        for name, (count, pattern) in LOGS.items():
            with self.subTest(name):
                path = Path(os.environ["PBDP_REFERENCE_DIR"], "can-logs", name)
                frames = list(candump_frames(path.read_text(), pattern))
                ours = decoded(path)
                self.assertEqual(len(frames), count)
                self.compare(ours, self.write_log(frames))
                self.assertEqual(
                    [frame["data"].upper() for frame in ours],
                    [re.sub(r"^20000080.*|.*#R?", "", re.sub("##0", "#", frame))
                     for frame in frames])
