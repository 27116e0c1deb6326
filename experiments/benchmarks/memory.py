"""Measuring memory."""

import resource
import sys
from pathlib import Path


def peak_memory() -> int:
    """The most bytes that this process has held."""
    if sys.platform == "linux":  # There, `ru_maxrss` starts at the parent's.
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
