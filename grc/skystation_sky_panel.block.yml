# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_sky_panel
label: Sky Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Sky}
- {id: details, label: Details, dtype: bool, default: 'False'}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: look}

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.sky_panel(${title}, ${details})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  A chart of the sky, with the zenith in the middle, that shows a satellite and its track. A ring on the rim marks one that is below the horizon.

  Input look: from a Pointing block, or any PDU or dictionary with azimuth_deg and elevation_deg. Its time_s (Unix), range_km and doppler_hz are shown too. Details adds the received frequency, the angle to the meridian, the polarisation's skew and the station's place.

file_format: 1
