# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_pointing
label: Pointing
category: '[Skystation]/Orbits'
flags: [python]

parameters:
- {id: elements, label: Elements, dtype: file_open, default: ''}
- {id: sat, label: Satellite, dtype: string, default: ISS}
- {id: station, label: Station, dtype: string, default: ''}
- {id: frequency_hz, label: Frequency (Hz), dtype: real, default: '437.8e6'}
- {id: speed_m_s, label: Speed (m/s), dtype: real, default: '0', hide: part}
- {id: heading_deg, label: Heading (deg), dtype: real, default: '0', hide: part}
- {id: min_elevation_deg, label: Mask (deg), dtype: real, default: '0', hide: part}
- {id: interval_s, label: Interval (s), dtype: real, default: '1', hide: part}
- {id: start, label: Start (UTC), dtype: string, default: '', hide: part}
- {id: time_factor, label: Time factor, dtype: real, default: '1', hide: part}

outputs:
- {domain: message, id: look, optional: true}
- {domain: message, id: pass, optional: true}

asserts:
- ${ frequency_hz >= 0 }
- ${ 0 <= speed_m_s <= 3000 }
- ${ -360 <= heading_deg <= 360 }
- ${ -90 < min_elevation_deg < 90 }
- ${ 0.01 <= interval_s <= 3600 }
- ${ 0 < time_factor <= 10000 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.pointing(${elements}, ${station}, ${frequency_hz}, sat=${sat},
    speed_m_s=${speed_m_s}, heading_deg=${heading_deg}, min_elevation_deg=${min_elevation_deg},
    interval_s=${interval_s}, start=${start}, time_factor=${time_factor})
  callbacks:
  - set_frequency_hz(${frequency_hz})
  - set_satellite(${elements}, ${sat})
  - set_station(${station})
  - set_motion(${speed_m_s}, ${heading_deg})
  - set_time_factor(${time_factor})

documentation: |-
  Says where a satellite is, for a rotator, a rig or a display.

  Elements: a TLE or OMM file, or the lines themselves; empty for those in the configuration, or else what skystation elements update fetched. Satellite: a name or number, empty if there is only one, or a geostationary slot such as GEO 25.9E.

  Station: LAT,LON[,HEIGHT_M], a Maidenhead locator, a GPX or NMEA file, gpsd or gpsd HOST:PORT; empty for the one in the configuration. Speed and Heading move a station that is given as a place.

  Start (ISO 8601) and Time factor give the block a clock of its own, to rehearse a pass. With Start empty and a factor of 1, it uses the system clock.

  Output look: at each interval, a PDU whose metadata holds name, time_s (Unix), azimuth_deg, elevation_deg, range_km, range_rate_km_s, alpha_deg, skew_deg, station_latitude_deg, station_longitude_deg and, unless Frequency is 0, doppler_hz and received_hz.

  Output pass: whenever it changes, the pass above the mask that is under way or due within a day, as name and the vectors times_s, azimuth_deg and elevation_deg. They are empty if there is none.

file_format: 1
