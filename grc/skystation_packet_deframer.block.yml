# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_packet_deframer
label: Any Deframer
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
- {id: framing, label: Framing, dtype: string, default: ax100}
- {id: keys, label: Options, dtype: raw, default: '{}', hide: part}
- id: modulation
  label: Modulation
  dtype: enum
  default: bpsk
  options: [bpsk, qpsk, oqpsk]
  option_labels: [BPSK or FSK, QPSK, OQPSK]
  hide: ${ 'part' if modulation == 'bpsk' else 'none' }
- {id: repair_patterns, label: Repair patterns, dtype: int, default: '16', hide: part}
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
  make: >-
    skystation.packet_deframer(${framing}, ${keys}, ${repair_patterns}, ${type.is_soft}, ${baud},
    modulation='${modulation}')
  callbacks:
  - set_repair_patterns(${repair_patterns})

documentation: |-
  Finds the frames of any framing in channel bits of either polarity, and corrects them with its codes.

  Framing is a mode's suffix (ax100, usp, ccsds, ao40, ngham, fx25, il2p and others), gr-satellites' name for it, custom, or auto to try them all. Options changes or describes it, as in {'frame size': 114, 'precoding': 'differential'} or {'sync': 'D391D391', 'length at': 0, 'crc': 'CC11xx'}. For DBPSK behind the BPSK Soft Demodulator, add {'line code': 'NRZI'}.

  Input: soft bits (floats) or hard bits (bytes of 0 and 1) from any demodulator. This module's demodulators tag theirs with time, SNR and frequency. For others, Baud gives the frames an offset_s.

  With a Modulation of QPSK or OQPSK, the bits are I and Q in turn, as a stock Costas Loop and Vector to Stream give them. The deframer then finds the carrier's phase and a mirrored spectrum by itself, also after a slip. Baud counts both bits.

  Output frames: a PDU for each frame, with the bytes that gr-satellites' deframer gives, so its blocks can follow. The metadata holds framing, any options, check (clean, corrected, repaired or unchecked), repaired_bits and, where known, offset_s, duration_s, baud, time_s (Unix), snr_db and freq_hz.

  Where only a CRC protects a frame, Chase decoding tries the Repair patterns on it; 0 turns that off. It can change while the flowgraph runs.

  Output soft_frames: a PDU of floats for each frame and for each failure, with the log-likelihood ratios of its channel bits. The metadata holds outcome (passed, bad_crc, too_many_errors and others), first_symbol, and the same times and frequency. It costs nothing unless it is connected.

file_format: 1
