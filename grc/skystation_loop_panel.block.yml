# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_loop_panel
label: Loop Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: baud, label: Baud, dtype: real, default: '1200'}
- {id: samples_per_symbol, label: Eye samples a symbol, dtype: int, default: '4', hide: part}
- {id: title, label: Title, dtype: string, default: Receiver}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {label: eye, domain: stream, dtype: complex}
- {label: symbols, domain: stream, dtype: complex}
- {label: phase, domain: stream, dtype: float}
- {label: error, domain: stream, dtype: float}
- {label: freq, domain: stream, dtype: float}
- {label: lock, domain: stream, dtype: float}
outputs:
- {domain: message, id: snr, optional: true}

asserts:
- ${ 1 <= baud <= 1e7 }
- ${ 2 <= samples_per_symbol <= 16 }

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.loop_panel(${baud}, ${samples_per_symbol}, ${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  Shows the inside of a BPSK receiver: the eye, the constellation, and a Costas loop's phase, phase error, frequency and lock.

  The eye input takes several samples for each symbol, the first at its centre, as Symbol Sync gives them. The panel turns them by the loop's phase. The other five inputs take the outputs of a Costas Loop / PLL that runs on the centres alone.

  Output snr: five times a second while the loop is locked, a PDU whose metadata holds snr_db (Eb/N0).

file_format: 1
