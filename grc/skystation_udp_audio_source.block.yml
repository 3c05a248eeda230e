# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_udp_audio_source
label: UDP Audio Source
category: '[Skystation]/Radio'
flags: [python, throttle]

parameters:
- {id: port, label: UDP port, dtype: int, default: '7355'}
- {id: host, label: Listen on, dtype: string, default: 127.0.0.1, hide: part}

outputs:
- {domain: stream, dtype: float}

asserts:
- ${ 0 <= port <= 65535 }

templates:
  imports: from gnuradio import skystation
  make: skystation.udp_audio_source(${port}, ${host})

documentation: |-
  Receiver audio as GQRX and SDR++ send it: datagrams of 16-bit little-endian mono samples, of any length. GQRX sends 48,000 samples a second.

  Output: audio from -1 to 1. When the stream pauses, 96,000 zeros follow, so that no frame stays behind in a receiver.

file_format: 1
