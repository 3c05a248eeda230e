# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_satellite_channel
label: Satellite Channel
category: '[Skystation]/Channels'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: elements, label: Elements, dtype: file_open, default: ''}
- {id: sat, label: Satellite, dtype: string, default: ISS}
- {id: station, label: Station, dtype: string, default: ''}
- {id: frequency_hz, label: Frequency (Hz), dtype: real, default: '437.8e6'}
- {id: cn0_db_hz, label: C/N0 overhead (dB-Hz), dtype: real, default: '55'}
- {id: start, label: Start (UTC), dtype: string, default: '', hide: part}
- {id: min_elevation_deg, label: Mask (deg), dtype: real, default: '0', hide: part}
- {id: seed, label: Seed, dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ sample_rate_hz > 0 }
- ${ frequency_hz > 0 }
- ${ 0 <= cn0_db_hz <= 200 }
- ${ -90 <= min_elevation_deg < 90 }
- ${ seed >= 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.satellite_channel(${sample_rate_hz}, ${elements}, ${station}, ${frequency_hz},
    ${cn0_db_hz}, sat=${sat}, start=${start}, min_elevation_deg=${min_elevation_deg},
    seed=${seed})
  callbacks:
  - set_cn0_db_hz(${cn0_db_hz})

documentation: |-
  Simulates a satellite's downlink: nothing below the horizon, free-space loss with range, Doppler shift and white noise.

  C/N0 overhead is what an input of power 1 would have with the satellite at the zenith. At any other time the signal is weaker by (height / range)², and below Mask there is only noise.

  Elements, Satellite and Station are as for Orbit Doppler. Start (ISO 8601) is the time of the first sample; empty means now. The input must be unbroken, so put a Silence Filler after a transmitter. Tags are dropped.

file_format: 1
