# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_sound_recorder
label: Sound Recorder
category: '[Skystation]/Sound'
flags: [python]

parameters:
- {id: folder, label: Folder, dtype: string, default: received}
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: '16000'}

inputs:
- {domain: stream, dtype: float}
outputs:
- {domain: message, id: text, optional: true}

asserts:
- ${ 1000 <= sample_rate_hz <= 192e3 }

templates:
  imports: from gnuradio import skystation
  make: skystation.sound_recorder(${folder}, ${sample_rate_hz})

documentation: |-
  Saves a WAV file for each stretch of audio that a squelch lets through.

  A clip ends after 20 s of silence, or when it is 10 minutes long.

  Output text: a line for each clip, for a Text Panel.

file_format: 1
