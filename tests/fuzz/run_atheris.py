# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: run_atheris.py [TARGET CORPUS LIBFUZZER_OPTION...]. Alone, it lists the targets."""

import logging
import sys
import warnings
from contextlib import suppress
from pathlib import Path

import atheris

if not sys.argv[1:]:
    from fuzz_targets import TARGETS

    print(*TARGETS)
    sys.exit()

with atheris.instrument_imports(include=["gnuradio", "fuzz_targets"]):
    from fuzz_targets import TARGETS
    from gnuradio.skystation import InputError

check, seeds = TARGETS[sys.argv.pop(1)]


def attempt(data):
    with suppress(InputError):
        check(data)


for number, seed in enumerate(seeds()):
    Path(sys.argv[1], f"seed-{number}").write_bytes(seed)
logging.disable()
warnings.simplefilter("error", RuntimeWarning)  # NumPy's would reach the user's terminal
atheris.Setup(sys.argv, attempt)
atheris.Fuzz()
