"""Builds a wheel with libpbdp inside. It needs only Python's own library, and CMake."""

import base64
import contextlib
import hashlib
import importlib.util
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
PACKAGES = ("gcc libc6-dev make cmake pkgconf libinih-dev libjansson-dev libserialport-dev "
            "libftdi1-dev libusb-1.0-0-dev libsocketcan-dev")
WHEEL = "Wheel-Version: 1.0\nGenerator: pbdp\nRoot-Is-Purelib: false\nTag: {tag}\n"

# Python has cached this file in the checkout before its first line could forbid that.
with contextlib.suppress(OSError):
    cached = Path(importlib.util.cache_from_source(__file__))
    cached.unlink()
    cached.parent.rmdir()


class UnsupportedOperation(Exception):
    """By PEP 517, this tells a front end to build the wheel without an sdist."""


def read_version() -> str:
    project = ROOT / "CMakeLists.txt"
    text = project.read_text(encoding="utf-8") if project.is_file() else ""
    found = re.search(r"^project\(pbdp VERSION (\S+)", text, re.MULTILINE)
    if found is None:
        sys.exit(f"{HERE} is not inside pbdp's sources; install from a whole checkout")
    return found[1]


def build_library() -> bytes:
    if built := os.environ.get("PBDP_LIBRARY"):
        if not (os.path.isabs(built) and os.path.isfile(built)):
            sys.exit(f"PBDP_LIBRARY is {built}, which is not the absolute path of a file")
        print(f"Packing {built}, which PBDP_LIBRARY names")
        return Path(built).read_bytes()
    advice = f"On Debian the build needs: sudo apt-get install {PACKAGES}"
    if shutil.which("cmake") is None:
        sys.exit(f"cmake is missing. {advice}")
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
    with tempfile.TemporaryDirectory(prefix="pbdp-build-") as folder:
        configure = ["-S", str(ROOT), "-B", folder, "-DCMAKE_BUILD_TYPE=Release",
                     "-DCMAKE_C_FLAGS_RELEASE=-O2", "-DCMAKE_SKIP_RPATH=ON", "-DPBDP_PROGRAM=OFF",
                     "-DPBDP_TESTS=OFF", "-DPBDP_INSTALL=OFF"]
        for step in configure, ["--build", folder, "--target", "pbdp_shared", "--parallel", jobs]:
            if subprocess.run(["cmake", *step]).returncode != 0:
                sys.exit(f"libpbdp could not be built. {advice}")
        return Path(folder, "libpbdp.so.0").read_bytes()


def record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(content)}\n"


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    version = read_version()
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"pbdp-{version}.dist-info"
    files = {f"pbdp/{path.name}": path.read_bytes() for path in sorted((HERE / "pbdp").iterdir())
             if path.suffix in (".py", ".typed")}
    files["pbdp/libpbdp.so.0"] = build_library()
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    metadata = (HERE / "METADATA.in").read_bytes()
    files[f"{info}/METADATA"] = metadata.replace(b"@VERSION@", version.encode())
    files[f"{info}/WHEEL"] = WHEEL.format(tag=tag).encode()
    files[f"{info}/entry_points.txt"] = (HERE / "entry_points.txt").read_bytes()
    record = "".join(record_line(*item) for item in files.items()) + f"{info}/RECORD,,\n"
    files[f"{info}/RECORD"] = record.encode()
    name = f"pbdp-{version}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("pbdp's source is its whole repository; build a wheel from that")
