# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_bpsk_demodulator
label: BPSK Soft Demodulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: '1200'}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}
- {id: weakest_snr_db, label: Weakest Es/N0 (dB), dtype: raw, default: None, hide: part}
- {id: plain_llrs, label: Plain LLRs, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}
outputs:
- {domain: stream, dtype: float}
- {id: carrier, domain: message, optional: true}
- {id: symbols, domain: message, optional: true}

asserts:
- ${ baud > 0 }
- ${ sample_rate_hz >= baud * (1.25 if type == 'complex' else 2.5) }
- ${ search_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: |-
    skystation.bpsk_demodulator(${sample_rate_hz}, ${baud}, ${type.is_iq}, ${search_hz}, ${weakest_snr_db})
    self.${id}.set_plain_llrs(${plain_llrs})

documentation: |-
  Turns BPSK, in bursts or continuous, into soft bits for a deframer. It finds the carrier, its drift, the level and a clock up to 4% off by itself, and follows up to eight signals at once.

  Input: IQ, or the audio of an SSB receiver. Search is how far from 0 Hz the carrier may lie; 0 is the whole band, up to 1.25 MHz or 1000 times the baud rate.

  Set Weakest Es/N0 to None for HDLC, to 0 for a Reed-Solomon code, or to -4 for a convolutional one. A number adds detectors that can follow a signal down to that level.

  Output: LLRs of either polarity, only while there is a signal. Several detectors read the same symbols, and their LLRs come in runs, one detector after another. For stock blocks, turn on Plain LLRs, which gives one LLR for each symbol from the best detector.

  Tags: rx_time on the input dates the bits. Each run begins with a soft_run tag of nine doubles: length, detector, whether it continues that detector's last run, whether more runs for the same time follow, start (s), symbol period (s), Eb/N0 (dB), carrier (Hz), and the Unix time of the input's start.

  Output carrier: true or false as a signal comes and goes.

  Output symbols: PDUs of the constellation, for a QT GUI Constellation Sink of type Complex Message. The metadata holds offset_s, snr_db (Eb/N0) and freq_hz.

file_format: 1
