# SPDX-License-Identifier: GPL-3.0-or-later
"""What every section needs: timed commands, tables and thresholds."""

import json
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
SKYSTATION = Path(os.environ.get("SKYSTATION_BUILD", ROOT / "build"), "bin/skystation")


@dataclass(frozen=True)
class Run:
    """What a command printed and what it cost."""

    stdout: str
    cpu_s: float
    wall_s: float
    peak_mb: float

    def records(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.stdout.splitlines()]


def run(*command: object, check: bool = True, cwd: Path | None = None) -> Run:
    # GNU Radio logs to stdout, into the middle of a frame.
    environment = {**os.environ, "GR_SATELLITES_SUBMIT_TLM": "0", "GR_CONF_LOG_LOG_LEVEL": "off"}
    with tempfile.NamedTemporaryFile("r") as usage:
        # GNU time, because a child's own figure for memory starts at its parent's.
        words = ["time", "-q", "-o", usage.name, "-f", "%U %S %M", *map(str, command)]
        started = time.perf_counter()
        done = subprocess.run(words, capture_output=True, env=environment, cwd=cwd)
        wall_s = time.perf_counter() - started
        user_s, system_s, peak_kb = map(float, usage.read().split())
    if check and done.returncode:
        raise RuntimeError(f"{command[0]} failed: {done.stderr.decode(errors='replace')}")
    return Run(done.stdout.decode(errors="replace"), user_s + system_s, wall_s, peak_kb / 1000)


def skystation(*arguments: object) -> Run:
    return run(SKYSTATION, *arguments, "--json")


def decode_stream(
    pieces: Iterable[NDArray[Any]], *options: object
) -> tuple[list[bytes], list[float]]:
    """The frames that `decode` finds in its standard input, and its heap in MB after each piece."""
    command, heaps_mb = [*map(str, (SKYSTATION, "decode", "-", "--json", *options))], []
    with tempfile.TemporaryFile() as printed:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=printed) as process:
            assert process.stdin
            for piece in pieces:
                process.stdin.write(piece.tobytes())
                heaps_mb.append(memory_mb(process.pid, "RssAnon"))
        if process.returncode:
            raise RuntimeError("decode failed")
        printed.seek(0)
        return [bytes.fromhex(json.loads(line).get("hex", "")) for line in printed], heaps_mb


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def half_point_db(levels_db: Sequence[float], shares: Sequence[float]) -> float:
    """Where the share decoded last rises through one half; NaN if the levels do not span it."""
    below = np.flatnonzero(np.array(shares) < 0.5)
    if not len(below) or below[-1] == len(shares) - 1:
        return float("nan")
    step = slice(below[-1], below[-1] + 2)
    return float(np.interp(0.5, shares[step], levels_db[step]))


def memory_mb(pid: int, kind: str) -> float:
    found = re.search(rf"{kind}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) / 1000 if found else float("nan")
