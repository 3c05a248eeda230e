# SPDX-License-Identifier: GPL-3.0-or-later
"""What a listening station makes of a link that another has set up."""

from collections.abc import Callable

from .connection import Connection
from .lines import TextStream
from .parcels import MAGIC, Parcel
from .transfer import Receiver


class Caller:
    """A link that carries checked parcels or, from an ordinary terminal, plain lines of text."""

    def __init__(
        self, link: Connection, keep: Callable[[Parcel], None], show_line: Callable[[str], None]
    ) -> None:
        self.link = link
        self._receiver = Receiver(link, keep)
        self._show_line = show_line
        self._sends_parcels: bool | None = None
        self._text = TextStream()
        self._unfinished_line = ""

    @property
    def failure(self) -> str | None:
        """Why a parcel did not arrive, if one was begun."""
        return self._receiver.failure

    def step(self) -> None:
        """Call after the link has heard anything, and once more when it has ended."""
        data = self.link.read()
        if data and self._sends_parcels is None:
            self._sends_parcels = data[0] == MAGIC[0]
        if self._sends_parcels:
            self._receiver.feed(data)
            return
        *lines, self._unfinished_line = (self._unfinished_line + self._text.decode(data)).split(
            "\n"
        )
        if self.link.ending and self._unfinished_line:
            lines.append(self._unfinished_line)
        for line in lines:
            self._show_line(line)
