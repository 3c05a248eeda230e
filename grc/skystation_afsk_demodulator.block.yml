# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_afsk_demodulator
label: AFSK Soft Demodulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: '1200'}
- id: type
  label: Samples
  dtype: enum
  default: float
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}
- {id: mark_hz, label: Mark (Hz), dtype: real, default: '1200'}
- {id: space_hz, label: Space (Hz), dtype: real, default: '2200'}
- id: is_ssb
  label: Carried by
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [FM, SSB]
- {id: weakest_snr_db, label: Weakest Es/N0 (dB), dtype: raw, default: None, hide: part}
- {id: deviation_hz, label: FM deviation (Hz), dtype: real, default: '0', hide: part}
- {id: plain_llrs, label: Plain LLRs, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}
outputs:
- {domain: stream, dtype: float}
- {id: carrier, domain: message, optional: true}

asserts:
- ${ deviation_hz >= 0 }
- ${ baud >= 1 }
- ${ baud / 2 <= min(mark_hz, space_hz) }
- ${ max(mark_hz, space_hz) < sample_rate_hz / 2 }
- ${ 0.3 * baud <= abs(mark_hz - space_hz) <= 12 * baud }
- ${ search_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: |-
    skystation.afsk_demodulator(${sample_rate_hz}, ${baud}, ${type.is_iq}, ${search_hz}, ${mark_hz}, ${space_hz}, ${is_ssb}, ${weakest_snr_db}, ${deviation_hz})
    self.${id}.set_plain_llrs(${plain_llrs})

documentation: |-
  Turns audio tones into soft bits for the HDLC Soft Deframer, whose G3RUH should be off. It finds the exact tones, the level, the tilt left by pre- or de-emphasis and a clock up to 4% off by itself. For HF packet, use 300 baud, 1600 and 1800 Hz, and SSB.

  Input: a receiver's audio, or IQ. Search is how far off the FM carrier or the SSB tuning may be; 0 is 20 kHz for FM and 1300 Hz for SSB.

  Set Weakest Es/N0 to None for HDLC, to 0 for a Reed-Solomon code, or to -4 for a convolutional one. A number adds detectors that can follow a signal down to that level. FM deviation matters only above 3500 Hz.

  Output: LLRs, only while there is a signal. Several detectors read the same symbols, and their LLRs come in runs, one detector after another. For stock blocks, turn on Plain LLRs, which gives one LLR for each symbol from the best detector.

  Tags: rx_time on the input dates the bits. Each run begins with a soft_run tag of nine doubles: length, detector, whether it continues that detector's last run, whether more runs for the same time follow, start (s), symbol period (s), Eb/N0 (dB), carrier (Hz), and the Unix time of the input's start.

  Output carrier: true or false as a signal comes and goes.

file_format: 1
