# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_afsk_modulator
label: AFSK Modulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: '1200'}
- id: type
  label: Samples
  dtype: enum
  default: float
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: mark_hz, label: Mark (Hz), dtype: real, default: '1200'}
- {id: space_hz, label: Space (Hz), dtype: real, default: '2200'}
- id: is_ssb
  label: Carried by
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [FM, SSB]
- id: deviation_hz
  label: Deviation (Hz)
  dtype: real
  default: '3000'
  hide: ${ 'none' if type == 'complex' and is_ssb == 'False' else 'all' }

inputs:
- {domain: stream, dtype: byte}
outputs:
- {domain: stream, dtype: '${ type }'}

asserts:
- ${ baud > 0 }
- ${ 0 < mark_hz < sample_rate_hz / 2 }
- ${ 0 < space_hz < sample_rate_hz / 2 }
- ${ mark_hz != space_hz }
- ${ deviation_hz > 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.afsk_modulator(${sample_rate_hz}, ${baud}, ${type.is_iq},
    ${mark_hz}, ${space_hz}, ${is_ssb}, ${deviation_hz})

documentation: |-
  Turns channel bits into tones of continuous phase whose peaks reach 1. Mark is the tone for a 1. Turn the HDLC Burst Framer's G3RUH off.

  Input: bytes of 0 and 1. Output: audio, or IQ in which the tones modulate an FM carrier at 0 Hz, without pre-emphasis, or lie on its upper sideband.

  Tags: packet_len starts a burst, which leaves with its filter's tail, tagged tx_sob, tx_time (if the bits were) and tx_eob. There is no output between bursts. Untagged bits make a continuous signal.

file_format: 1
