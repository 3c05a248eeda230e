# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_silence_filler
label: Silence Filler
category: '[Skystation]/Radio'
flags: [python, throttle]

parameters:
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: antennas, label: Antennas, dtype: int, default: '1', hide: part}

inputs:
- {domain: stream, dtype: '${ type }', multiplicity: '${ antennas }'}

outputs:
- {domain: stream, dtype: '${ type }', multiplicity: '${ antennas }'}
- {domain: message, id: keyed, optional: true}

asserts:
- ${ antennas in (1, 2) }
- ${ sample_rate_hz >= 100 }

templates:
  imports: from gnuradio import skystation
  make: skystation.silence_filler(${sample_rate_hz}, ${type.is_iq}, ${antennas})

documentation: |-
  Makes an unbroken stream in real time from a transmitter's bursts, for a sound card or a simulated channel. A USRP takes bursts as they are and does not need it.

  Input: bursts tagged tx_sob and tx_eob. Two antennas are kept in step.
  Output: the same samples, with zeros between the bursts and no tags.
  Output keyed: true as a burst starts and false 0.2 s after it ends, for a push-to-talk line.

file_format: 1
