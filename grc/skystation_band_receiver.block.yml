# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_band_receiver
label: Band Receiver
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: mode, label: Modes, dtype: string, default: auto}
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Input
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [A band of IQ, A receiver's audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: most_signals, label: Most signals, dtype: int, default: '256', hide: part}
- {id: antennas, label: Antennas, dtype: int, default: '1', hide: part}
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}
- {id: repair, label: Repair, dtype: bool, default: 'True', hide: part}
- {id: has_soft_bits, label: Soft bits, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }', multiplicity: '${ antennas }'}
outputs:
- {id: frames, domain: message, optional: true}
- {id: signals, domain: message, optional: true}
- {id: carrier, domain: message, optional: true}
- {id: symbols, domain: message, optional: true}
- {id: failures, domain: message, optional: true}
- {id: sstv, domain: message, optional: true}
- {id: soft_bits, domain: message, optional: true, hide: '${ not has_soft_bits }'}

asserts:
- ${ 100 <= sample_rate_hz <= 250e6 }
- ${ 1 <= most_signals <= 512 }
- ${ search_hz >= 0 }
- ${ antennas in (1, 2) }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.band_receiver(${mode}, ${sample_rate_hz}, ${type.is_iq}, ${search_hz}, ${repair},
    ${most_signals}, ${antennas})
  callbacks:
  - set_repair(${repair})

documentation: |-
  Finds every signal in a band, and gives each one a receiver of its own.

  With auto it finds each signal's modulation, baud rate and framing. Otherwise name modes, with commas between them. Each named mode is always decoded at the centre, and is also tried on every signal whose width fits it. Two antennas on one clock have an input each. Drift, neighbours, carriers and a retuned receiver's steps are dealt with for each signal.

  Search is how far from the centre a signal may lie; 0 is anywhere. If there are more than Most signals at one time, a warning is logged. The signals that have given frames then keep their receivers first, and the strongest next.

  Output frames: PDUs as the deframers give them, with freq_hz from the band's centre.

  Output signals: a dictionary for each signal, decoded or not, about 4 s after it ends: offset_s, duration_s, freq_hz, bandwidth_hz, snr_db, frames and, where found, modulation, baud, framing, mode and the text of Morse.

  Output carrier: true or false as signals come and go.

  Output symbols: PDUs of the constellation of each BPSK signal.

  Output failures: a PDU for each sync word that gave no frame, with the bytes that failed their check, the outcome and the raw_bits.

  Output sstv: with auto, the SSTV that it finds, for an SSTV Decoder.

  Output soft_bits: what a Station Combiner needs. It is shown if Soft bits is on. Connecting it starts a second, more sensitive demodulator for each signal.

file_format: 1
