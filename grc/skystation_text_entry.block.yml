# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_text_entry
label: Text Entry
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Text to send}
- {id: first_text, label: Send at start, dtype: string, default: ''}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

outputs:
- {domain: message, id: text}

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.text_entry(${title}, ${first_text})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  A line to type in. Only Enter or the Send button sends it.

  Output text: a string for each line, for Text to Frames or an AX.25 Link.

file_format: 1
