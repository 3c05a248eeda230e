# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_spot_table
label: Spot Table
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Spots}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: spots}

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.spot_table(${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  A table of the last 500 WSPR spots, the newest slot first, under a countdown to the next by the computer's clock.

  Input spots: from a WSPR Receiver.

file_format: 1
