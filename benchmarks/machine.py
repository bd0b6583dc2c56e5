"""What a measurement ran on."""

import os
import platform
import re
from importlib.metadata import version
from pathlib import Path

from prover.workers import local_cores


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    gibibytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return (
        f"{local_cores()} cores of {model[1] if model else platform.machine()}, "
        f"{gibibytes:.0f} GiB, {platform.system()}, Python {platform.python_version()}, "
        f"Z3 {version('z3-solver')}"
    )
