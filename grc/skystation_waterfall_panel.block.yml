# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_waterfall_panel
label: Waterfall Panel
category: '[Skystation]/Displays'
flags: [python, need_qt_gui]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: centre_hz, label: Centre (Hz), dtype: real, default: '0'}
- {id: span_s, label: Span (s), dtype: real, default: '20'}
- {id: signal_width_hz, label: Signal width (Hz), dtype: real, default: '0', hide: part}
- {id: title, label: Title, dtype: string, default: Waterfall}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: stream, dtype: complex}

asserts:
- ${ sample_rate_hz >= 1 }
- ${ abs(centre_hz) <= 1e13 }
- ${ 0 < span_s <= 86400 }
- ${ signal_width_hz == 0 or 1 / 100 <= signal_width_hz / sample_rate_hz <= 1 / 3 }

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.waterfall_panel(${sample_rate_hz}, ${centre_hz}, ${span_s}, ${signal_width_hz},
        ${title})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}
  callbacks:
  - set_centre_hz(${centre_hz})

documentation: |-
  A waterfall of the last Span seconds, the newest at the top. Its colours follow the signal, from just under the noise to the strongest peak, over 20 to 60 dB.

  Centre only labels the axis. With a Signal width, the panel also gives the power of a signal that wide at the centre, and of the noise in the same width. It measures the noise 0.75 to 1.5 widths from the centre.

file_format: 1
