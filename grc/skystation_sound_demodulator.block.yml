# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_sound_demodulator
label: FM and SSB Demodulator
category: '[Skystation]/Sound'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: enum
  default: fm
  options: [fm, usb, lsb]
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: squelch_db, label: Squelch (dB), dtype: real, default: '4'}

inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: stream, dtype: float}

asserts:
- ${ 10e3 <= sample_rate_hz <= 250e6 }
- ${ 0 <= squelch_db <= 60 }

templates:
  imports: from gnuradio import skystation
  make: skystation.sound_demodulator('${mode}', ${sample_rate_hz}, ${squelch_db})
  callbacks:
  - set_squelch_db(${squelch_db})

documentation: |-
  Makes audio at 16 kS/s of FM or a sideband, for an Audio Sink or a Sound Recorder.

  The carrier, or SSB's dial, is at 0 Hz. FM's carrier is followed for up to 12 kHz from there.

  Squelch is the signal-to-noise ratio that a signal needs to be heard, whatever the radio's gain. At 0 the squelch is always open.

file_format: 1
