# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_picture_meter
label: Test Picture Meter
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: path, label: Picture, dtype: file_open, default: ''}
- {id: caption, label: Caption, dtype: string, default: '', hide: part}
- {id: ebn0_db, label: Eb/N0 (dB), dtype: raw, default: None}
- {id: others, label: Count afresh on, dtype: raw, default: None, hide: part}
- {id: title, label: Title, dtype: string, default: Picture}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: stream, dtype: float}

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.picture_meter(${path}, ${caption}, ${ebn0_db}, ${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}
  callbacks:
  - set_conditions(${ebn0_db}, ${others})

documentation: |-
  Builds up the Test Picture Source's picture from soft BPSK symbols of either polarity, and plots its bit error rate beside theory. Where it finds no sync word it goes on by counting, so a lost link gives rows of noise.

  Picture and Caption must be the source's. Eb/N0 is the channel's; with None it is measured. When Eb/N0 or any variable listed in Count afresh on changes, the result so far stays on the plot and a new count begins.

file_format: 1
