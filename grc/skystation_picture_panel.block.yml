# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_picture_panel
label: Picture Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Picture}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: picture}

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.picture_panel(${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  Shows a picture as it builds up.

  Input picture: an image file's path, as a PDU or a string. The file is read again whenever it changes.

file_format: 1
