# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_hdlc_deframer
label: HDLC Soft Deframer
category: '[Skystation]/Packet'
flags: [python]

parameters:
- id: type
  label: Bits
  dtype: enum
  default: float
  options: [float, byte]
  option_labels: [Soft, Hard]
  option_attributes: {is_soft: ['True', 'False']}
- {id: scrambled, label: G3RUH, dtype: bool, default: 'True'}
- id: repair_patterns
  label: Repair patterns
  dtype: int
  default: '16'
  hide: ${ 'none' if type == 'float' else 'all' }
- {id: baud, label: Baud, dtype: real, default: '0', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}
outputs:
- {id: frames, domain: message}
- {id: soft_frames, domain: message, optional: true}

asserts:
- ${ 0 <= repair_patterns <= 1024 }
- ${ baud >= 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.hdlc_deframer(${scrambled}, ${repair_patterns}, ${type.is_soft}, ${baud})
  callbacks:
  - set_repair_patterns(${repair_patterns})

documentation: |-
  Finds AX.25 frames in channel bits: G3RUH, NRZI, flags, stuffing and FCS.

  Input: soft bits (floats) or hard bits (bytes of 0 and 1) from any demodulator. This module's demodulators tag theirs with time, SNR and frequency. For others, Baud gives the frames an offset_s.

  Output frames: a PDU for each frame of 15 to 4096 bytes, without its FCS, as soon as it is complete. The metadata holds check (clean or repaired), repaired_bits and, where known, offset_s, duration_s, baud, time_s (Unix), snr_db (Eb/N0) and freq_hz.

  Chase decoding tries a frame that fails its FCS again with its least reliable soft bits inverted. Each of the Repair patterns passes a wrong frame about once in 32,768; 0 turns repair off. It can change while the flowgraph runs.

  Output soft_frames: a PDU of floats for each frame and for each failure, with the log-likelihood ratios of its channel bits. The metadata holds outcome (passed, bad_crc, too_many_errors and others), first_symbol, and the same times and frequency. It costs nothing unless it is connected.

file_format: 1
