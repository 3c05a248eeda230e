# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_decay_panel
label: Decay Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: elements, label: Elements, dtype: file_open, default: ''}
- {id: sat, label: Satellite, dtype: string, default: ISS}
- {id: station, label: Station, dtype: string, default: ''}
- {id: altitude_km, label: What if (km), dtype: real, default: '400'}
- {id: min_elevation_deg, label: Mask (deg), dtype: real, default: '0', hide: part}
- {id: title, label: Title, dtype: string, default: Decay}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

asserts:
- ${ 100 < altitude_km < 10000 }
- ${ 0 <= min_elevation_deg <= 60 }

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.decay_panel(${elements}, ${station}, sat=${sat}, altitude_km=${altitude_km},
        min_elevation_deg=${min_elevation_deg}, title=${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}
  callbacks:
  - set_case(${station}, ${altitude_km}, ${min_elevation_deg})

documentation: |-
  Shows how an orbit has decayed, and what that costs in the time of a pass and the area in view, beside a height of your choice.

  Elements holds a history of sets. Elements, Satellite and Station are written as for Orbit Doppler, but if Satellite is empty the window offers every satellite in the file. A slider chooses the set that is compared with the first. The passes are those above Mask in the day after that set.

file_format: 1
