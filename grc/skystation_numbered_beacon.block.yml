# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_numbered_beacon
label: Numbered Beacon
category: '[Skystation]/Packet'
flags: [python, need_qt_gui]

parameters:
- {id: text, label: Text, dtype: string, default: Hello}
- {id: interval_s, label: Interval (s), dtype: real, default: '1'}
- {id: title, label: Title, dtype: string, default: Beacon}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: frames, optional: true}
outputs:
- {domain: message, id: text}

asserts:
- ${ 0.05 <= interval_s <= 3600 }

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.numbered_beacon(${text}, ${interval_s}, ${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}
  callbacks:
  - set_interval_s(${interval_s})

documentation: |-
  Sends numbered lines through a simulated link, and counts those that are heard and lost. Each gets a mark: green if heard, orange if lost, and grey while it is on its way.

  Output text: a PDU such as "#42 Hello" at each interval, for Text to Frames.

  Input frames: from the receiver. Frames that hold no such line are ignored.

file_format: 1
