# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_udp_iq_source
label: UDP IQ Source
category: '[Skystation]/Radio'
flags: [python, throttle]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: port, label: UDP port, dtype: int, default: '1234'}
- id: sample_format
  label: Format
  dtype: string
  default: cs16
  options: [cs16, cf32, cs8, cu8, cs32]
  option_labels: [16-bit integers, Floats, 8-bit integers, 8-bit unsigned, 32-bit integers]
- {id: host, label: Listen on, dtype: string, default: 127.0.0.1, hide: part}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ 1 <= sample_rate_hz <= 10e9 }
- ${ 0 <= port <= 65535 }

templates:
  imports: from gnuradio import skystation
  make: skystation.udp_iq_source(${sample_rate_hz}, ${port}, ${sample_format}, ${host})

documentation: |-
  IQ as SDR++, SatDump and GQRX send it: datagrams of bare little-endian samples, I first. SDR++ and GQRX send cs16, and SatDump cf32.

  The datagrams do not say their rate or format, so set both as the sender has them.

  Output: complex samples, with an integer's full scale at 1. After a second with no datagram, zeros come at the sample rate until the stream resumes.

file_format: 1
