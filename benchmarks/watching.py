"""Samples the memory and the log of a running command."""

import json
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

import psutil

SAMPLING_SECONDS = 0.02
MEGABYTE = 2**20


def watch(command: Sequence[str], log: Path | None = None, until: str = "") -> tuple[float, float]:
    """Seconds until the event is in the log, or the command ends; and the peak megabytes."""
    peak = 0.0
    logging = ["--log", str(log)] if log else []
    with subprocess.Popen([*command, *logging], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, megabytes(process.pid))
            if log and log.exists() and until in log.read_text():
                process.terminate()
            time.sleep(SAMPLING_SECONDS)
    if log is None:
        if process.returncode not in (0, 10, 20):
            raise subprocess.CalledProcessError(process.returncode, command)
        return 0.0, peak
    events = [json.loads(line) for line in log.read_text().splitlines()]
    log.unlink()
    return next(event["elapsed"] for event in events if event["event"] == until), peak


def megabytes(pid: int) -> float:
    """The proportional set size of a whole process tree, and the files that it keeps in memory."""
    try:
        root = psutil.Process(pid)
        held = Path(f"/proc/{root.pid}/fd").iterdir()
        files = sum(file.stat().st_size for file in held if "memfd:" in str(file.readlink()))
        tree = [root, *root.children(recursive=True)]
        return (files + sum(each.memory_full_info().pss for each in tree)) / MEGABYTE
    except (psutil.Error, OSError):  # a process has just ended
        return 0
