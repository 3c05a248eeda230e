# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_recording_sink
label: Recording Sink
category: '[Skystation]/Recordings'
flags: [python]

parameters:
- {id: path, label: File, dtype: file_save, default: pass.sigmf-meta}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: centre_hz, label: Centre (Hz), dtype: real, default: '0', hide: part}
- {id: start, label: Start (UTC), dtype: string, default: '', hide: part}
- id: sample_format
  label: Stored as
  dtype: enum
  default: None
  options: [None, "'s16'", "'f32'"]
  option_labels: [The format's default, 16-bit integers, 32-bit floats]
  hide: part
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  options: ['1', '2']
  hide: ${ 'part' if type == 'complex' else 'all' }

inputs:
- {domain: stream, dtype: '${ type }', multiplicity: "${ antennas if type == 'complex' else 1 }"}

asserts:
- ${ len(path) > 0 }
- ${ sample_rate_hz >= 1 }
- ${ centre_hz >= 0 }
- ${ antennas in (1, 2) }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.recording_sink(${path}, ${sample_rate_hz}, ${type.is_iq}, ${centre_hz}, ${start},
    ${sample_format}, ${ antennas if type == 'complex' else 1 })

documentation: |-
  Records its input in the format that the file's name asks for: .sigmf-meta, .wav, .flac, .ogg, .c2, .cf32, .cs16, .cs8 or .cu8. An existing file is replaced.

  Input: complex IQ or real audio. Integer formats clip at 1. Two antennas go in a four-channel WAV (I, Q, I, Q) or two-channel SigMF, dated by the first one's tags.

  Tags: rx_time and rx_freq (Hz) start a new capture, so a SigMF recording keeps its timing across overflows and retunes. Centre and Start (ISO 8601) apply until a tag says otherwise; a Centre of 0 or an empty Start means unknown. If the radio's clock starts at 0, it is anchored to Start, or else to the computer's clock.

  WAV, SigMF and raw files can be read after a crash. If the disk fills, the block warns and discards its input, and the rest of the flowgraph runs on.

file_format: 1
