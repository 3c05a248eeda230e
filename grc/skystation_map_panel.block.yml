# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_map_panel
label: Map Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: min_elevation_deg, label: Mask (deg), dtype: real, default: '0', hide: part}
- {id: title, label: Title, dtype: string, default: Map}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: look}

asserts:
- ${ -90 < min_elevation_deg < 90 }

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.map_panel(${title}, ${min_elevation_deg})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  A map with a satellite, its footprint and a station, and their tracks; and a globe, to scale, with the azimuth and the elevation drawn in. The mouse's wheel zooms the map.

  The footprint is where the satellite is seen at the elevation given in Mask.

  Input look: from a Pointing block.

file_format: 1
