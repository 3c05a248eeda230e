# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_watterson_channel
label: Watterson Channel
category: '[Skystation]/Channels'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: profile
  label: Profile
  dtype: string
  default: mid-moderate
  options: [white, low-quiet, low-moderate, low-disturbed, mid-quiet, mid-moderate, mid-disturbed,
    mid-disturbed-nvis, high-quiet, high-moderate, high-disturbed]
  option_labels:
  - Noise alone
  - Low latitude, quiet (0.5 ms, 0.5 Hz)
  - Low latitude, moderate (2 ms, 1.5 Hz)
  - Low latitude, disturbed (6 ms, 10 Hz)
  - Mid latitude, quiet (0.5 ms, 0.1 Hz)
  - Mid latitude, moderate (1 ms, 0.5 Hz)
  - Mid latitude, disturbed (2 ms, 1 Hz)
  - Mid latitude, disturbed NVIS (7 ms, 1 Hz)
  - High latitude, quiet (1 ms, 0.5 Hz)
  - High latitude, moderate (3 ms, 10 Hz)
  - High latitude, disturbed (7 ms, 30 Hz)
- {id: noise_rms, label: Noise (rms), dtype: real, default: '0'}
- {id: sending, label: Sending antennas, dtype: int, default: '1', hide: part}
- {id: receiving, label: Receiving antennas, dtype: int, default: '1', hide: part}
- id: correlation
  label: Correlation
  dtype: real
  default: '0'
  hide: ${ 'none' if sending + receiving > 2 else 'all' }
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: complex, multiplicity: '${ sending }'}

outputs:
- {domain: stream, dtype: complex, multiplicity: '${ receiving }'}

asserts:
- ${ sending in (1, 2) and receiving in (1, 2) }
- ${ 0 <= correlation <= 1 }
- ${ 300 <= sample_rate_hz <= 1e8 }
- ${ noise_rms >= 0 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.watterson_channel(${sample_rate_hz}, ${profile}, ${noise_rms}, ${seed},
    correlation=${correlation})
  callbacks:
  - set_profile(${profile})
  - set_noise_rms(${noise_rms})
  - set_correlation(${correlation})

documentation: |-
  Simulates HF skywave as in ITU-R F.1487: two independent Rayleigh paths, each with half the mean power and a Gaussian Doppler spectrum, and white noise. A profile gives the second path's delay and each path's spread (twice the standard deviation).

  Noise is the rms of the complex noise over the whole sample rate. For an SNR of S dB in a width of B Hz, set it to the signal's rms times sqrt(sample rate / B) times 10**(-S / 20).

  With two antennas at either end, such paths join every pair. Correlation is that of a path's complex gains at the two antennas of one end; it can change while the flowgraph runs. Two inputs are each given half the power, and each output has its own noise.

  The same seed gives the same fading and noise. The first input's tags pass through.

file_format: 1
