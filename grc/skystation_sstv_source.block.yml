# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_sstv_source
label: SSTV Source
category: '[Skystation]/Sound'
flags: [python]

parameters:
- {id: mode, label: Mode, dtype: string, default: sstv-robot36}
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: path, label: Picture, dtype: file_open, default: ''}
- {id: callsign, label: Call sign, dtype: string, default: N0CALL}
- id: type
  label: Output
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: repeats, label: Repeat, dtype: bool, default: 'False'}

outputs:
- {domain: stream, dtype: '${ type }'}

asserts:
- ${ 6000 <= sample_rate_hz <= 25e6 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.sstv_source(${mode}, ${sample_rate_hz}, ${path}, ${callsign}, ${type.is_iq},
    ${repeats})

documentation: |-
  Sends a picture as SSTV, with the call sign after it as an FSK ID.

  Mode is a name such as sstv-robot36, sstv-martin1 or sstv-pd120. IQ is FM with a deviation of 3 kHz, unless the name ends in -usb or -lsb. An empty Picture is the built-in one.

  It sends one burst and ends. With Repeat it gives an unbroken stream, with 3 s of silence between pictures.

file_format: 1
