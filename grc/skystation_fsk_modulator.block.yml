# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_fsk_modulator
label: FSK Modulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: '9600'}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- id: deviation_hz
  label: Deviation (Hz)
  dtype: real
  default: '3000'
  hide: ${ 'none' if type == 'complex' else 'all' }
- {id: bt, label: BT, dtype: real, default: '0.5'}

inputs:
- {domain: stream, dtype: byte}
outputs:
- {domain: stream, dtype: '${ type }'}

asserts:
- ${ 0 < baud < sample_rate_hz }
- ${ type == 'float' or 0 < abs(deviation_hz) < sample_rate_hz / 2 }
- ${ 0.25 <= bt <= 10 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.fsk_modulator(${sample_rate_hz}, ${baud}, ${type.is_iq},
    ${deviation_hz}, ${bt})

documentation: |-
  Turns channel bits into GFSK, in which a 1 is the higher frequency. Deviation is to each side of the carrier. BT is the Gaussian filter's bandwidth times a bit's length, from 0.25 to 10 (plain FSK).

  Input: bytes of 0 and 1, as the HDLC Burst Framer gives them. Output: IQ of magnitude 1, or audio for the data input of an FM transmitter.

  Tags: packet_len starts a burst, which leaves with its filter's tail, tagged tx_sob, tx_time (if the bits were) and tx_eob. There is no output between bursts. Untagged bits make a continuous signal.

file_format: 1
