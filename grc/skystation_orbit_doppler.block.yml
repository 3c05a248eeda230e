# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_orbit_doppler
label: Orbit Doppler
category: '[Skystation]/Orbits'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: elements, label: Elements, dtype: file_open, default: ''}
- {id: sat, label: Satellite, dtype: string, default: ISS}
- {id: station, label: Station, dtype: string, default: ''}
- {id: frequency_hz, label: Frequency (Hz), dtype: real, default: '437.8e6'}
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
- ${ frequency_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.orbit_doppler(${sample_rate_hz}, ${elements}, ${station}, ${frequency_hz},
    sat=${sat}, direction='${direction}', start=${start}, remove_spike=${remove_spike})
  callbacks:
  - set_frequency_hz(${frequency_hz})
  - set_satellite(${elements}, ${sat})
  - set_station(${station})

documentation: |-
  Takes a satellite's Doppler shift out of complex samples, or puts it in, with continuous phase. It uses the element set nearest in time, and warns if that is over two weeks away.

  Elements: a TLE or OMM file, or the lines themselves; empty for those in the configuration, or else what skystation elements update fetched. Satellite: a name or number, empty if there is only one, or a geostationary slot such as GEO 25.9E.

  Station: LAT,LON[,HEIGHT_M], a Maidenhead locator, a GPX or NMEA file, gpsd or gpsd HOST:PORT; empty for the one in the configuration.

  Frequency: the carrier. At 0 it follows the stream's rx_freq or tx_freq tags.

  Time comes from rx_time or tx_time tags, so a recording is corrected as it was live. Start (ISO 8601) is the time of the first sample of a stream with no such tag, or whose device clock began at 0; empty means now. All tags pass through.

  Remove DC spike takes a radio's spike at 0 Hz out of a downlink first, because the shift would sweep it through the signal. Turn it off to watch the curve with a constant source.

file_format: 1
