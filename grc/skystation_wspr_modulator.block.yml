# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_wspr_modulator
label: WSPR Modulator
category: '[Skystation]/WSPR'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: centre_hz, label: Centre (Hz), dtype: real, default: '1500'}

inputs:
- {domain: stream, dtype: byte}
outputs:
- {domain: stream, dtype: '${ type }'}

asserts:
- ${ 50 <= sample_rate_hz <= 10e6 }
- ${ abs(centre_hz) + 6 < sample_rate_hz / 2 }
- ${ type == 'complex' or centre_hz > 6 }

templates:
  imports: from gnuradio import skystation
  make: skystation.wspr_modulator(${sample_rate_hz}, ${type.is_iq}, ${centre_hz})

documentation: |-
  Turns WSPR symbols into four tones 1.46 Hz apart, with continuous phase and a level of 1.

  Input: bytes of 0 to 3, as the WSPR Encoder gives them. Output: IQ, or audio for an upper-sideband transmitter. With the radio on the dial frequency, choose a Centre from 1400 to 1600 Hz.

  Tags: packet_len starts a burst, which rises and falls in 20 ms and leaves tagged tx_sob, tx_time (if the symbols were) and tx_eob. There is no output between bursts.

file_format: 1
