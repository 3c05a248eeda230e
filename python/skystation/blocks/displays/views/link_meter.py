# SPDX-License-Identifier: GPL-3.0-or-later
"""The Link Meter's table, and the text with its damage."""

import html
from collections.abc import Callable, Iterator, Mapping, Sequence

from PyQt5 import QtCore, QtGui, QtWidgets

from ....link.tally import Outcome
from ....link.trials import Score
from .fonts import fixed_font
from .panel import Panel, Table, readout

_HEADINGS = "Way", "Length", "Intact", "SNR (dB)", "BER", "CER", "FER"
_WAYS = {"unchecked": "No protocol", "ui": "AX.25 UI"}
_KEY = "The text that arrives. Damage is orange, and losses grey."
_DAMAGED = '<span style="background: #d55e00; color: white">{}</span>'
_LOST = '<span style="background: #dddddd; color: #777777">{}</span>'


class LinkView(Panel):
    def __init__(self, title: str, clear: Callable[[], None]) -> None:
        super().__init__(title)
        self._table, self._status = Table(_HEADINGS, snug=len(_HEADINGS)), readout()
        # The text gives way, so that no figure is cut short.
        self._table.setSizeAdjustPolicy(self._table.AdjustToContents)
        self._table.setSizePolicy(QtWidgets.QSizePolicy.Fixed, QtWidgets.QSizePolicy.Ignored)
        self._table.setVerticalScrollBarPolicy(QtCore.Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._page = QtWidgets.QTextEdit()
        self._page.setReadOnly(True)
        self._page.setFont(fixed_font())
        self._page.setWordWrapMode(QtGui.QTextOption.WrapAnywhere)
        self._shown: Sequence[Outcome] = []
        button = QtWidgets.QPushButton("Clear")
        button.clicked.connect(lambda: clear())
        self.grid.addWidget(self._table, 0, 0)
        self.grid.addWidget(self._page, 0, 1, 1, 2)
        self.grid.addWidget(self._status, 1, 0, 1, 2)
        self.grid.addWidget(button, 1, 2)
        self.grid.setColumnStretch(1, 1)

    def draw(
        self,
        scores: Mapping[tuple[str, int], Score],
        recent: Sequence[Outcome],
        status: str,
        unheard: bytes,
        is_stale: bool,
    ) -> None:
        self._status.setText(status)
        self._table.setEnabled(not is_stale)
        is_sender = bool(unheard)  # so far, and perhaps it has no receiver
        self._table.setVisible(not is_sender)
        self._page.setPlaceholderText(f"Sent: {unheard.decode()}" if is_sender else _KEY)
        if recent == self._shown:
            return
        self._shown = recent
        self._table.fill(_rows(scores))
        marked = "".join(map(_marked, recent))
        self._page.setHtml(f'<p style="white-space: pre-wrap">{marked}</p>' if marked else "")
        self._page.moveCursor(QtGui.QTextCursor.End)


def _rows(scores: Mapping[tuple[str, int], Score]) -> Iterator[list[str]]:
    """Each way's total, and then its lengths."""
    for way in _WAYS:
        if parts := [score for (its_way, _), score in scores.items() if its_way == way]:
            yield _cells(way, "all", sum(parts, Score()))
    for way, length in sorted(scores, key=lambda key: (list(_WAYS).index(key[0]), key[1])):
        yield _cells(way, str(length), scores[way, length])


def _cells(way: str, length: str, score: Score) -> list[str]:
    snr = "" if score.snr_db is None else f"{score.snr_db:.1f}"
    rates = f"{score.ber:.5f}", f"{score.cer:.4f}", f"{score.fer:.3f}"
    return [_WAYS[way], length, f"{score.texts_intact}/{score.texts}", snr, *rates]


def _marked(outcome: Outcome) -> str:
    if outcome.heard is None:
        text = _LOST.format("·" * len(outcome.sent))
    else:
        text = "".join(
            chr(heard) if heard == sent else _DAMAGED.format(_shown(heard))
            for sent, heard in zip(outcome.sent, outcome.heard, strict=True)
        )
    return text + "<br>" * bool(outcome.text_score)


def _shown(byte: int) -> str:
    return html.escape(chr(byte)) if 0x20 <= byte < 0x7F else "?"
