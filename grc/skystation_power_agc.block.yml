# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_power_agc
label: Power AGC
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: time_constant_s, label: Time constant (s), dtype: real, default: '0.02'}

inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ 10 / sample_rate_hz <= time_constant_s <= 100 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.power_agc(${sample_rate_hz}, ${time_constant_s})
  callbacks:
  - set_time_constant_s(${time_constant_s})

documentation: |-
  Divides complex samples by their recent rms, so that their mean power is 1. Unlike a feedback AGC, it settles as quickly on a weak signal as on a strong one.

  Samples that are not finite come out as 0. All tags pass through.

file_format: 1
