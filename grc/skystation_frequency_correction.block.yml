# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_frequency_correction
label: Frequency Correction
category: '[Skystation]/Radio'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate, hide: part}
- {id: centre_hz, label: Frequency (Hz), dtype: real, default: '437e6'}
- {id: ppm, label: Error (ppm), dtype: real, default: '0'}
- {id: converter_hz, label: Converter (Hz), dtype: real, default: '0'}
- {id: swap_iq, label: Swap I and Q, dtype: bool, default: 'False', hide: part}
- id: direction
  label: Direction
  dtype: enum
  default: receive
  options: [receive, transmit]
  option_labels: [Receive, Transmit]
  hide: part
- {id: antennas, label: Antennas, dtype: int, default: '1', options: ['1', '2'], hide: part}

inputs:
- {domain: stream, dtype: complex, multiplicity: '${ antennas }'}
outputs:
- {domain: stream, dtype: complex, multiplicity: '${ antennas }'}

asserts:
- ${ sample_rate_hz > 0 }
- ${ abs(converter_hz) <= 3e11 }
- ${ abs(ppm) <= 1000 }
- ${ 0 <= centre_hz <= 3e11 }
- ${ antennas in (1, 2) }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.frequency_correction(${sample_rate_hz}, ${centre_hz}, ${ppm}, ${converter_hz},
    ${swap_iq}, '${direction}')
  callbacks:
  - set_centre_hz(${centre_hz})
  - set_ppm(${ppm})
  - set_swap_iq(${swap_iq})

documentation: |-
  Makes up for a radio's oscillator error, a converter, and swapped I and Q. Put it right after a radio's source or a recording, or right before a radio's sink, and tune the radio to abs(Frequency - Converter).

  Frequency is the one at the antenna. Error: by how much the radio's oscillator runs fast. Converter: the oscillator of an LNB or transverter, negative if it converts up to the radio. One that is above the signal mirrors it, and that is undone too.

  All tags pass through. An rx_freq tag retunes the block, and leaves as the frequency at the antenna.

file_format: 1
