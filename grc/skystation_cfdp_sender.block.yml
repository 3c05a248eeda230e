# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_cfdp_sender
label: CFDP File Sender
category: '[Skystation]/Products'
flags: [python]

parameters:
- {id: path, label: File, dtype: file_open, default: ''}
- {id: bit_rate, label: Bit rate, dtype: real, default: '9600'}
- {id: frame_bytes, label: Frame bytes, dtype: int, default: '223'}

outputs:
- {domain: message, id: frames}

asserts:
- ${ 10 <= bit_rate <= 20e6 }
- ${ 16 <= frame_bytes <= 2048 }

templates:
  imports: from gnuradio import skystation
  make: skystation.cfdp_sender(${path}, ${bit_rate}, ${frame_bytes})

documentation: |-
  Stands in for a CCSDS satellite: it sends a file again and again as CFDP class 1, in space packets, in TM frames.

  File: up to 100 MB; if it is empty, a JPEG of the built-in picture. Bit rate counts the frames' bytes, and must be less than the link carries. Frame bytes must be the framing's frame size.

  Output frames: a burst of PDUs each second, for a transmitter.

file_format: 1
