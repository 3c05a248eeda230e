# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_doppler_rotator
label: Doppler Rotator
category: '[Skystation]/Orbits'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: direction
  label: Direction
  dtype: enum
  default: downlink
  options: [downlink, uplink, simulate]
  option_labels: [Correct a downlink, Pre-compensate an uplink, Simulate the shift]
- {id: start_time_s, label: Start (s), dtype: real, default: '0'}
- {id: times_s, label: Times (s), dtype: real_vector, default: '[0, 600]'}
- {id: shifts_hz, label: Shifts (Hz), dtype: real_vector, default: '[10e3, -10e3]'}
- id: at_end
  label: After the curve
  dtype: enum
  default: hold
  options: [hold, repeat]
  option_labels: [Stay level, Repeat]
  option_attributes:
    setter: [set_curve, set_repeating_curve]
  hide: part
- id: remove_spike
  label: Remove DC spike
  dtype: bool
  default: 'True'
  hide: ${ 'part' if direction == 'downlink' else 'all' }

inputs:
- {domain: stream, dtype: complex}
- {domain: message, id: look, optional: true}
outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ abs(start_time_s) != float('inf') }
- ${ sample_rate_hz > 0 }
- ${ len(times_s) == len(shifts_hz) }
- ${ all(one < later for one, later in zip(times_s, times_s[1:])) }

templates:
  imports: from gnuradio import skystation
  make: |-
    skystation.doppler_rotator(${sample_rate_hz}, '${direction}', ${start_time_s}, ${remove_spike})
    self.${id}.${at_end.setter}(${times_s}, ${shifts_hz})
  callbacks:
  - ${at_end.setter}(${times_s}, ${shifts_hz})

documentation: |-
  Takes a Doppler shift out of complex samples, or puts one in, with continuous phase. To follow a satellite's elements, use Orbit Doppler instead.

  Times and Shifts are the points of the curve (received minus sent). The curve is straight between its points. After the last one it either stays level or repeats, as After the curve says. When it repeats, its last point is the next round's first.

  Input look: from a Pointing block, or any PDU or dictionary with doppler_hz, which replaces the curve. The shift is held until the next message. If the messages' time_s is on the stream's own clock, the shift is instead extrapolated from the last two.

  Start is the time of the first sample, on the scale of Times. Use Unix seconds if the stream has UTC tags, and float('nan') for the system clock.

  Tags: rx_time and tx_time set the time, so it stays right after an overflow and between bursts. A device clock that began at 0 is counted from Start. All tags pass through.

  Remove DC spike takes a radio's spike at 0 Hz out of a downlink first, because the shift would sweep it through the signal. Turn it off to watch the curve with a constant source.

file_format: 1
