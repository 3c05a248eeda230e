# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_picture_source
label: Test Picture Source
category: '[Skystation]/Channels'
flags: [python]

parameters:
- {id: path, label: Picture, dtype: file_open, default: ''}
- {id: caption, label: Caption, dtype: string, default: '', hide: part}
- {id: start_time_s, label: Start (s), dtype: real, default: '0', hide: part}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ start_time_s >= 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.picture_source(${path}, ${caption}, ${start_time_s})
  callbacks:
  - set_start_time_s(${start_time_s})

documentation: |-
  Gives a 160×128 picture as uncoded bits, again and again, for a BPSK Modulator and the Test Picture Meter.

  An empty Picture is the built-in one. Caption, such as a call sign, is written in its corner. Each of the 128 rows takes 4,030 bits: a sync word of 127, the row's number nine times, and 3,840 of pixels, whitened.

  Tags: with a Start (Unix seconds), tx_time on the first bit.

file_format: 1
