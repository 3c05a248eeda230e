# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands what is heard to each output, so that a slow or broken one holds up nothing else."""

import errno
import logging
from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Protocol, Self

from ..base.errors import Failure, describe
from ..base.lane import Lane
from ..results.heard import Heard
from .senders import Senders

_log = logging.getLogger(__name__)

CLOSING_PATIENCE_S = 5


class Annotator(Protocol):
    """Adds to a frame or a spot before any output sees it. It must be quick, and not fail."""

    def annotate(self, heard: Heard) -> Heard: ...

    def close(self) -> None: ...


class Output(Protocol):
    """`write` runs on a thread of its own, and may block or raise.

    A live frame comes at once, with its satellite `provisional`, unless the output has a true
    `awaits_verdict`. Then it comes once that is settled.
    """

    name: str

    def write(self, heard: Heard) -> None: ...

    def close(self) -> None: ...


class Outputs:
    """A context manager, which raises Failure at its end if anything was not written."""

    def __init__(
        self,
        annotators: Sequence[Annotator],
        outputs: Sequence[Output],
        interpreters: Sequence[Annotator] = (),
    ) -> None:
        """What the `interpreters` add depends on whose frame it is."""
        self._annotators, self._interpreters = annotators, interpreters
        self._lanes = {one: Lane(one.write, partial(_warn, one.name)) for one in outputs}
        self._tally: Counter[str] = Counter()
        self._senders = Senders()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        losses = []
        for output, lane in self._lanes.items():
            if not (waiting := lane.flush(CLOSING_PATIENCE_S)):
                output.close()
            if waiting + lane.lost and not isinstance(lane.error, BrokenPipeError):
                losses.append(f"{output.name}: {waiting + lane.lost} results were not written")
        for annotator in *self._annotators, *self._interpreters:
            annotator.close()
        if losses:
            raise Failure("; ".join(losses))

    def annotate(self, heard: Heard) -> Heard:
        """Call it once for each result, since annotators remember."""
        for annotator in self._annotators:
            heard = annotator.annotate(heard)
        return heard

    def interpret(self, heard: Heard) -> Heard:
        for interpreter in self._interpreters:
            heard = interpreter.annotate(heard)
        return heard

    def write(self, heard: Heard) -> None:
        self._tally[f"{heard.mode} {heard.KIND}"] += 1
        self._put(heard, awaiting=False)
        if not heard.notes.get("provisional"):
            self.write_settled(heard)

    def write_settled(self, heard: Heard) -> None:
        """The final form of a frame that was written as provisional."""
        self._senders.count(heard.notes)
        self._put(heard, awaiting=True)

    def report(self, heard: Heard) -> None:
        """Annotates and writes. Raises BrokenPipeError once nobody is left to write for."""
        self.check_readers()
        self.write(self.interpret(self.annotate(heard)))

    def flush(self) -> None:
        """Waits for the slowest, as a recording can afford to."""
        for lane in self._lanes.values():
            lane.flush()
        self.check_readers()

    def take_summary(self) -> str:
        """Such as `3 bpsk1200 frames`, for all since the last call; empty if there was nothing."""
        tally, self._tally = self._tally, Counter()
        senders, self._senders = self._senders, Senders()
        kinds = ", ".join(f"{n} {kind}{'s' * (n != 1)}" for kind, n in tally.most_common())
        return f"{kinds} ({senders})" if senders.is_mixed else kinds

    def _put(self, heard: Heard, awaiting: bool) -> None:
        for output, lane in self._lanes.items():
            if getattr(output, "awaits_verdict", False) == awaiting:
                lane.put(heard)

    def check_readers(self) -> None:
        if all(isinstance(lane.error, BrokenPipeError) for lane in self._lanes.values()):
            raise BrokenPipeError(errno.EPIPE, "nothing reads the results")


def _warn(name: str, error: Exception) -> None:
    if not isinstance(error, BrokenPipeError):
        cause = describe(error) if isinstance(error, OSError) else str(error)
        _log.warning(
            "%s: %s; results are being left out of it", name, cause.removeprefix(f"{name}: ")
        )
