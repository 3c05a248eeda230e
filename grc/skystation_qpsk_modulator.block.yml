# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_qpsk_modulator
label: QPSK Modulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: '9600'}
- {id: is_offset, label: Offset (OQPSK), dtype: bool, default: 'False'}
- {id: rolloff, label: Roll-off, dtype: real, default: '0.35'}

inputs:
- {domain: stream, dtype: byte}
outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ baud > 0 }
- ${ 0.1 <= rolloff <= 1 }
- ${ baud * (1 + rolloff) <= sample_rate_hz }

templates:
  imports: from gnuradio import skystation
  make: skystation.qpsk_modulator(${sample_rate_hz}, ${baud}, ${is_offset}, ${rolloff})

documentation: |-
  Turns channel bits into root-raised-cosine QPSK or OQPSK whose peaks reach 1. The sample rate need not be a multiple of the baud rate.

  Input: bytes of 0 and 1, as a framer gives them. The first bit of each pair goes on I, and the second on Q. With Offset, Q is half a symbol late. Output: IQ.

  Its tags are those of the BPSK Modulator.

file_format: 1
