# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_hdlc_framer
label: HDLC Burst Framer
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: scrambled, label: G3RUH, dtype: bool, default: 'True'}
- {id: lead_flags, label: Lead flags, dtype: int, default: '64'}
- {id: tail_flags, label: Tail flags, dtype: int, default: '4'}

inputs:
- {id: frames, domain: message}
outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ 1 <= lead_flags <= 1000000 }
- ${ 1 <= tail_flags <= 1000000 }

templates:
  imports: from gnuradio import skystation
  make: skystation.hdlc_framer(${scrambled}, ${lead_flags}, ${tail_flags})
  callbacks:
  - set_lead_flags(${lead_flags})

documentation: |-
  Turns AX.25 frames into bursts of channel bits: FCS, stuffing, flags, NRZI and G3RUH. Lead flags can change while the flowgraph runs.

  Input frames: PDUs of 1 to 4096 bytes, without an FCS. Their metadata may hold more (true to send this frame in one burst with the next), lead_flags, and tx_time (Unix seconds, or UHD's tuple). PMT_EOF ends the stream.

  Output: bytes of 0 and 1. Tags: packet_len, and tx_time if it was given, on each burst's first bit.

file_format: 1
