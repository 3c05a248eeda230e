# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_text_panel
label: Text Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Received}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: text}

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.text_panel(${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  A scrolling window that keeps the last 2,000 lines of text. Control characters are spelt out.

  Input text: PDUs are read as one stream of UTF-8, with any kind of line end. Any other message is shown on a line of its own.

file_format: 1
