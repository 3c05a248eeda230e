# SPDX-License-Identifier: GPL-3.0-or-later
"""The result of a check, and a safe way to try what may crash."""

import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

TRIAL_LIMIT_S = 120


@dataclass(frozen=True)
class Finding:
    """A warning limits some use; a fault stops the station from working as it is set up."""

    subject: str
    verdict: Literal["ok", "warning", "fault"]
    detail: str
    remedy: str = ""

    @classmethod
    def of(cls, subject: str, error: Exception | str) -> "Finding":
        """The fault in an error, whose message gives the remedy after a semicolon."""
        cause, _, remedy = str(error).partition("; ")
        return cls(subject, "fault", cause, remedy)


def installing(packages: Mapping[str, str]) -> str:
    """The command that installs these, given as Debian's names with conda-forge's."""
    if (Path(sys.prefix) / "conda-meta").is_dir():
        return f"conda install -c conda-forge {' '.join(packages.values())}"
    return f"apt install {' '.join(packages)}"


def try_python(
    interpreter: str, code: str, environment: Mapping[str, str] | None = None
) -> tuple[bool, str]:
    """Whether the code ran, and the last line of its output or of its error."""
    try:
        done = subprocess.run(
            [interpreter, "-c", code],
            capture_output=True,
            text=True,
            errors="replace",
            env=environment,
            cwd="/",  # the current folder must not lend it modules
            timeout=TRIAL_LIMIT_S,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, str(error)
    if done.returncode < 0:
        return False, f"it crashed with signal {-done.returncode}"
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return done.returncode == 0, lines[-1] if lines else ""
