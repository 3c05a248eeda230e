# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_skywave_deframer
label: Skywave Deframer
category: '[Skystation]/Packet'
flags: [python]

parameters: []

inputs:
- {domain: stream, dtype: float, label: bits}
outputs:
- {id: frames, domain: message}

templates:
  imports: from gnuradio import skystation
  make: skystation.skywave_deframer()

documentation: |-
  Gives the frames that the Skywave Demodulator has decoded, as PDUs.

  Output frames: PDUs with the metadata of the HDLC Soft Deframer. Their mode is the one that the burst announced, check is corrected, and snr_db is in 3 kHz.

file_format: 1
