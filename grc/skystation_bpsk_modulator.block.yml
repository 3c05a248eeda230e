# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_bpsk_modulator
label: BPSK Modulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: '1200'}
- {id: rolloff, label: Roll-off, dtype: real, default: '0.35'}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: carrier_hz, label: Carrier (Hz), dtype: real, default: '0'}

inputs:
- {domain: stream, dtype: byte}
outputs:
- {domain: stream, dtype: '${ type }'}

asserts:
- ${ baud > 0 }
- ${ 0.1 <= rolloff <= 1 }
- ${ abs(carrier_hz) + baud * (1 + rolloff) / 2 <= sample_rate_hz / 2 }
- ${ type == 'complex' or carrier_hz >= baud * (1 + rolloff) / 2 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.bpsk_modulator(${sample_rate_hz}, ${baud}, ${rolloff}, ${type.is_iq},
    ${carrier_hz})

documentation: |-
  Turns channel bits into root-raised-cosine BPSK whose peaks reach 1. The sample rate need not be a multiple of the baud rate.

  Input: bytes of 0 and 1, as the HDLC Burst Framer gives them. Output: IQ, or audio for an SSB transmitter. Audio needs a Carrier of at least half the signal's width, such as 1500 Hz.

  Tags: packet_len starts a burst, which leaves with its filter's tail, tagged tx_sob, tx_time (if the bits were) and tx_eob. There is no output between bursts. Untagged bits make a continuous signal.

file_format: 1
