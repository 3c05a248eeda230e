# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_recording_source
label: Recording Source
category: '[Skystation]/Recordings'
flags: [python]

parameters:
- {id: path, label: File, dtype: file_open, default: pass.sigmf-meta}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: repeat, label: Repeat, dtype: bool, default: 'False'}
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: '0', hide: part}
- {id: centre_hz, label: Centre (Hz), dtype: real, default: '0', hide: part}
- {id: start, label: Start (UTC), dtype: string, default: '', hide: part}
- {id: sample_format, label: Raw format, dtype: string, default: '', hide: part}
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  options: ['1', '2']
  hide: ${ 'part' if type == 'complex' else 'all' }
- id: swap_iq
  label: Swap I and Q
  dtype: bool
  default: 'False'
  hide: ${ 'part' if type == 'complex' else 'all' }
- id: audio_channel
  label: Channel
  dtype: int
  default: '0'
  options: ['0', '1', '2']
  option_labels: [Automatic, Left, Right]
  hide: ${ 'part' if type == 'float' else 'all' }

outputs:
- {domain: stream, dtype: '${ type }', multiplicity: "${ antennas if type == 'complex' else 1 }"}

asserts:
- ${ len(path) > 0 }
- ${ sample_rate_hz >= 0 }
- ${ centre_hz >= 0 }
- ${ antennas in (1, 2) }
- ${ audio_channel >= 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.recording_source(${path}, ${repeat}, is_iq=${type.is_iq},
    sample_rate_hz=${sample_rate_hz}, centre_hz=${centre_hz}, start=${start},
    sample_format=${sample_format},
    ${ f'swap_iq={swap_iq}, antennas={antennas}' if type == 'complex' else f'audio_channel={audio_channel}' })

documentation: |-
  Plays a WAV, SigMF, FLAC, Ogg, .c2, .sdriq or raw recording, as fast as it is taken. Add a Throttle to watch it in real time.

  Sample rate, Centre and Start (ISO 8601) overrule what the file's header or name says. Leave them at 0 or empty to use the file's own. Raw format (cf32, cs16, cs8, cu8, f32, s16) is needed only for bare samples whose extension does not say it.

  Swap I and Q mirrors the spectrum. Channel chooses one side of stereo audio.

  Output: complex IQ, from both antennas of a four-channel WAV or two-channel SigMF if Antennas is 2, or real audio, with an integer's full scale at 1. NaN becomes 0.

  Tags, on the first sample of each capture, as a USRP Source gives them: rx_rate (Hz), and where known rx_time (whole and fractional Unix seconds) and rx_freq (Hz).

file_format: 1
