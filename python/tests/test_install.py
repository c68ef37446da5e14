"""Each way to install. Only with PBDP_TEST_FULL_BUILD is the library built from its sources."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

from benches import BUILD, DEMO, ROOT

SCRIPT = f"""
import pbdp
with pbdp.Bench({str(DEMO)!r}) as bench:
    assert len(bench.record(cycles=3)) == 3
print(*[line for line in open("/proc/self/maps") if "libpbdp" in line][:1])
"""
OUTSIDE = {name: value for name, value in os.environ.items()
           if name not in ("PBDP_LIBRARY", "PYTHONPATH", "PYTHONDONTWRITEBYTECODE")}


def pip(command, *arguments, python=sys.executable, prebuilt=True):
    library = {"PBDP_LIBRARY": str(BUILD / "libpbdp.so.0")} if prebuilt else {}
    subprocess.run([python, "-m", "pip", command, "--no-build-isolation", "--no-index",
                    "--no-cache-dir", "--disable-pip-version-check", *arguments],
                   cwd=ROOT, env=OUTSIDE | library, check=True)


def loaded_library(target, python=sys.executable, **variables):
    """-S leaves out the site's packages, and so NumPy and pandas."""
    return subprocess.check_output([python, "-S", "-c", SCRIPT], cwd=target.parent, text=True,
                                   env=OUTSIDE | {"PYTHONPATH": str(target), **variables})


def test_from_the_checkout_with_the_python_on_the_path(tmp_path):
    before = set((ROOT / "python").rglob("*"))
    pip("install", "--target", tmp_path / "site", "./python", python="python3")
    assert set((ROOT / "python").rglob("*")) == before
    assert str(tmp_path / "site/pbdp/libpbdp.so.0") in loaded_library(tmp_path / "site", "python3")


def test_from_a_wheel_and_with_a_system_library(tmp_path):
    pip("wheel", "--wheel-dir", tmp_path, "./python")
    wheel, = tmp_path.glob("pbdp-*-py3-none-linux_*.whl")
    assert "pbdp/py.typed" in zipfile.ZipFile(wheel).namelist()
    pip("install", "--target", tmp_path / "site", wheel)
    assert str(tmp_path) in loaded_library(tmp_path / "site")
    (tmp_path / "site/pbdp/libpbdp.so.0").unlink()
    assert str(BUILD.resolve()) in loaded_library(tmp_path / "site", LD_LIBRARY_PATH=str(BUILD))


def test_from_a_git_url(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT / "python", source / "python")
    for name in "CMakeLists.txt", "LICENSE":
        shutil.copy(ROOT / name, source)
    for command in ["init", "-q"], ["add", "."], ["commit", "-qm", "All"]:
        subprocess.run(["git", "-c", "user.name=t", "-c", "user.email=t@example.org", *command],
                       cwd=source, check=True)
    pip("install", "--target", tmp_path / "site", f"git+file://{source}#subdirectory=python")
    assert str(tmp_path) in loaded_library(tmp_path / "site")


@pytest.mark.skipif("PBDP_TEST_FULL_BUILD" not in os.environ, reason="it takes minutes")
def test_from_the_sources(tmp_path):
    pip("install", "--target", tmp_path / "site", "./python", prebuilt=False)
    assert str(tmp_path) in loaded_library(tmp_path / "site")
