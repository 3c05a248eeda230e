# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_packet_framer
label: Any Framer
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: framing, label: Framing, dtype: string, default: ax100}
- {id: keys, label: Options, dtype: raw, default: '{}', hide: part}
- {id: lead_flags, label: Preamble (bytes), dtype: int, default: '64'}
- {id: tail_flags, label: Tail (bytes), dtype: int, default: '4'}

inputs:
- {id: frames, domain: message}
outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ 1 <= lead_flags <= 1000000 }
- ${ 1 <= tail_flags <= 1000000 }

templates:
  imports: from gnuradio import skystation
  make: skystation.packet_framer(${framing}, ${keys}, ${lead_flags}, ${tail_flags})
  callbacks:
  - set_lead_flags(${lead_flags})

documentation: |-
  Turns payloads into bursts of channel bits, in any framing. Framing and Options are those of Any Deframer, except that auto cannot be sent. The preamble can change while the flowgraph runs.

  Input frames: PDUs of payload, to which it adds lengths, headers, padding and checks. One that is too long is dropped with a warning. Their metadata may hold more (true to send this frame in one burst with the next), lead_flags (bytes of preamble), and tx_time (Unix seconds, or UHD's tuple). PMT_EOF ends the stream.

  Output: bytes of 0 and 1. Tags: packet_len, and tx_time if it was given, on each burst's first bit.

file_format: 1
