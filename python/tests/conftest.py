"""The package is tested from the checkout, with the library and the program in build/."""

import os
import sys

from benches import BUILD, ROOT

os.environ.setdefault("PBDP_LIBRARY", str(BUILD / "libpbdp.so.0"))
os.environ["PYTHONPATH"] = str(ROOT / "python")
os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
os.environ["PATH"] = f"{BUILD}:{os.environ['PATH']}"
sys.path.insert(0, str(ROOT / "python"))
