# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_hf_demodulator
label: HF Demodulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: 200e3 / 30}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: carrier_hz, label: Carrier (Hz), dtype: real, default: '0'}
- {id: antennas, label: Antennas, dtype: int, default: '1', hide: part}
- {id: search_hz, label: Search (Hz), dtype: real, default: '500', hide: part}
- {id: plain_llrs, label: Plain LLRs, dtype: bool, default: 'False', hide: part}

inputs:
- {domain: stream, dtype: '${ type }', multiplicity: '${ antennas }'}

outputs:
- {domain: stream, dtype: float, label: bits}
- {domain: message, id: carrier, optional: true}
- {domain: message, id: symbols, optional: true}

asserts:
- ${ antennas in (1, 2) }
- ${ baud >= 10 }
- ${ sample_rate_hz >= 2 * abs(carrier_hz) + 1.5 * baud }
- ${ type == 'complex' or carrier_hz >= 0.75 * baud }
- ${ 0 <= search_hz <= 20 * baud }

templates:
  imports: from gnuradio import skystation
  make: |-
    skystation.hf_demodulator(${sample_rate_hz}, ${baud}, ${type.is_iq}, ${carrier_hz}, ${search_hz}, ${antennas})
    self.${id}.set_plain_llrs(${plain_llrs})

documentation: |-
  Turns BPSK of roll-off 0.5 that came by skywave into soft bits for a deframer. It finds carrier, level and clock by itself, and equalises echoes up to 7 ms late without needing known symbols. To send, use the BPSK Modulator with a roll-off of 0.5.

  Input: IQ, or the audio of an SSB receiver. For audio, set Carrier to the signal's centre: 1500 Hz for rates up to 1600 baud. Two antennas must be sampled by one clock, and are equalised jointly.

  Output: LLRs of either polarity, only while there is a signal. Several detectors read the same symbols, and their LLRs come in runs, one detector after another. For stock blocks, turn on Plain LLRs, which gives one LLR for each symbol from the best detector.

  Tags: rx_time on the input dates the bits. Each run begins with a soft_run tag of nine doubles: length, detector, whether it continues that detector's last run, whether more runs for the same time follow, start (s), symbol period (s), Eb/N0 (dB), carrier (Hz), and the Unix time of the input's start.

  Output carrier: true or false as a signal comes and goes.

  Output symbols: PDUs of equalised symbols, for a QT GUI Constellation Sink of type Complex Message. The metadata holds offset_s, snr_db (Eb/N0), freq_hz, and the carrier loop's phase_rad and error_rad.

file_format: 1
