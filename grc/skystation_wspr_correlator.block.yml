# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_wspr_correlator
label: WSPR Correlator
category: '[Skystation]/WSPR'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: centre_hz, label: Band centre in input (Hz), dtype: real, default: '1500'}
- id: clock
  label: Without rx_time
  dtype: enum
  default: float('nan')
  options: [float('nan'), '0']
  option_labels: [Follow the computer's clock, Start with a slot]
  hide: part

inputs:
- {domain: stream, dtype: '${ type }'}
outputs:
- {domain: message, id: slots}

asserts:
- ${ 375 <= sample_rate_hz <= 250e6 }
- ${ abs(centre_hz) + 152 <= sample_rate_hz / 2 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.wspr_correlator(${sample_rate_hz}, ${type.is_iq}, ${centre_hz}, ${clock})

documentation: |-
  The classic WSPR correlation receiver. In each two-minute slot it lists the peaks of the spectrum as candidates, with their SNR, and finds the frequency, start and drift at which each best matches the sync sequence. It decodes nothing.

  Input and tags are as for the WSPR Receiver.

  Output slots: a dictionary for each slot, which the Correlator Panel shows. It holds offset_s, time_s, centre_hz, noise_db (dBFS in 2500 Hz) and sync_bits; spectra, mean and smoothed, as powers over the noise at freqs_hz and times_s; and candidates, the strongest first. Each of those has snr_db, peak_hz, freq_hz (from the band's centre), dt_s, drift_hz, sync, tones (P0 to P3 for each symbol) and surface (the sync at each of drifts_hz, for each of dts_s).

file_format: 1
