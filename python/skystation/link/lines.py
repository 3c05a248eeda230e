# SPDX-License-Identifier: GPL-3.0-or-later
"""Text that arrives in arbitrary pieces, with whichever line ends its sender uses."""

import codecs
import io

from ..base.text import printable

LONGEST_LINE = 4096


class TextStream:
    """Decodes UTF-8. CR, LF and CR LF each end a line, and so does reaching `LONGEST_LINE`."""

    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._follows_return = False
        self._column = 0

    def decode(self, data: bytes) -> str:
        """The next text, with line feeds only."""
        text = self._decoder.decode(data)
        if not text:
            return ""
        skipped = self._follows_return and text[0] == "\n"
        self._follows_return = text[-1] == "\r"
        wrapped = io.StringIO()
        for character in text[skipped:].replace("\r\n", "\n").replace("\r", "\n"):
            if character != "\n" and self._column == LONGEST_LINE:
                wrapped.write("\n")
                self._column = 0
            wrapped.write(character)
            self._column = 0 if character == "\n" else self._column + 1
        return wrapped.getvalue()


def printable_lines(text: str) -> str:
    """Text that is safe in a terminal, with its lines and tabs kept."""
    lines = text.replace("\r\n", "\n").split("\n")
    return "\n".join("\t".join(map(printable, line.split("\t"))) for line in lines)
