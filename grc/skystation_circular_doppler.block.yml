# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_circular_doppler
label: Circular Orbit Doppler
category: '[Skystation]/Orbits'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: frequency_hz, label: Frequency (Hz), dtype: real, default: 2.4e9}
- {id: altitude_km, label: Altitude (km), dtype: real, default: '700'}
- {id: inclination_deg, label: Inclination (deg), dtype: real, default: '53'}
- {id: max_elevation_deg, label: Highest elevation (deg), dtype: real, default: '90'}
- {id: closest, label: Closest (UTC), dtype: string, default: now}
- id: direction
  label: Direction
  dtype: enum
  default: downlink
  options: [downlink, uplink, simulate]
  option_labels: [Correct a downlink, Pre-compensate an uplink, Simulate the shift]
- {id: start, label: Start (UTC), dtype: string, default: '', hide: part}
- id: remove_spike
  label: Remove DC spike
  dtype: bool
  default: 'True'
  hide: ${ 'part' if direction == 'downlink' else 'all' }

inputs:
- {domain: stream, dtype: complex}

outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ sample_rate_hz > 0 }
- ${ frequency_hz > 0 }
- ${ 100 <= altitude_km <= 10000 }
- ${ 0 <= inclination_deg <= 180 }
- ${ 0 <= max_elevation_deg <= 90 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.circular_doppler(${sample_rate_hz}, ${frequency_hz}, ${altitude_km}, ${inclination_deg},
    ${max_elevation_deg}, ${closest}, direction='${direction}', start=${start},
    remove_spike=${remove_spike})
  callbacks:
  - set_closest(${closest})

documentation: |-
  Takes out, or applies, the Doppler shift of one pass of a circular orbit, worked out in closed form. Use it for a satellite that has no element set yet. Before and after the pass, the shift stays at its value on the horizon.

  Closest is the time of closest approach, and Start the time of the first sample, both in ISO 8601. With Start empty, the time comes from rx_time or tx_time tags, or else from the computer's clock.

  Input and output: complex IQ, with continuous phase. All tags pass through.

  Remove DC spike takes a radio's spike at 0 Hz out of a downlink first, because the shift would sweep it through the signal. Turn it off to watch the curve with a constant source.

file_format: 1
