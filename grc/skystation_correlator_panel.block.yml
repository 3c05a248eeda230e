# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_correlator_panel
label: Correlator Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: title, label: Title, dtype: string, default: Correlator}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: slots}
- {domain: message, id: spots, optional: true}

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.correlator_panel(${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}

documentation: |-
  Lists the WSPR Correlator's candidates, and shows the workings for the one that is clicked: the spectrum, the sorted spectrum with the noise level, the sync over start and drift, and each symbol against its sync bit.

  Input slots: from the WSPR Correlator.

  Input spots: from a WSPR Receiver on the same samples, to name the candidates that it decoded.

file_format: 1
