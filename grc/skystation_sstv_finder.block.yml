# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_sstv_finder
label: SSTV Finder
category: '[Skystation]/Sound'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Input
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}
outputs:
- {domain: message, id: sstv}

asserts:
- ${ 5000 <= sample_rate_hz <= 250e6 }
- ${ search_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.sstv_finder(${sample_rate_hz}, ${type.is_iq}, ${search_hz})

documentation: |-
  Finds SSTV in a receiver's audio, or as FM or SSB anywhere in a band.

  It goes by the period of the sync pulses, so it needs no header. It follows the drift of an FM carrier. Search is how far from the centre a signal may lie; 0 is anywhere.

  Output sstv: the signal's audio and what was seen in it, for an SSTV Decoder.

file_format: 1
