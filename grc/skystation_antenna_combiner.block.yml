# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_antenna_combiner
label: Antenna Combiner
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: averaging_s, label: Averaging (s), dtype: real, default: '0.2'}
- id: fixed_beams
  label: Weights
  dtype: enum
  default: 'False'
  options: ['False', 'True']
  option_labels: [Maximal ratio, Six fixed beams]
  option_attributes:
    outputs: [1, 6]

inputs:
- {domain: stream, dtype: complex, multiplicity: 2}
outputs:
- {domain: stream, dtype: complex, multiplicity: '${ fixed_beams.outputs }'}

asserts:
- ${ sample_rate_hz > 0 }
- ${ averaging_s >= 0.01 }

templates:
  imports: from gnuradio import skystation
  make: skystation.antenna_combiner(${sample_rate_hz}, ${averaging_s}, ${fixed_beams})

documentation: |-
  Sums two antennas coherently, for any modulation. Each signal in the band gets its own maximal-ratio weights, which follow its polarisation.

  The two streams must be in step and share an oscillator; their gains and phases may differ. A quarter of the band must be free of signals, since the noise is measured there.

  Averaging is the time over which the weights are measured. Make it longer than 100 symbols, and shorter than a tenth of the time in which the polarisation turns. The output waits for half of it.

  WSPR is too weak for the weights to be measured. Choose the six fixed beams for it, and give each a WSPR Receiver: they are each antenna alone, and their sum at four phases.

  The first input's tags pass through, on the same samples.

file_format: 1
