# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_satellite_namer
label: Satellite Namer
category: '[Skystation]/Orbits'
flags: [python]

parameters:
- {id: centre_hz, label: Centre frequency (Hz), dtype: real, default: 436.5e6}
- {id: elements, label: Elements, dtype: file_open, default: ''}
- {id: station, label: Station, dtype: string, default: ''}
- {id: sat, label: Satellite, dtype: string, default: all}
- {id: transmitters, label: SatYAML, dtype: file_open, default: '', hide: part}

inputs:
- {domain: message, id: frames}

outputs:
- {domain: message, id: frames, optional: true}
- {domain: message, id: settled, optional: true}
- {domain: message, id: text, optional: true}

asserts:
- ${ centre_hz > 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.satellite_namer(${centre_hz}, ${elements}, ${station}, ${sat}, ${transmitters})

documentation: |-
  Says which satellite sent each frame, by how its frequency follows the Doppler shift of every object in view.

  Centre frequency is that of the samples, which must not have been corrected for Doppler shift.
  Elements: a TLE or OMM file; if empty, those of the configuration or of `skystation elements update`.
  Station: LAT,LON[,HEIGHT_M] or a locator; if empty, the configuration's.
  Satellite: all, or the name or number of the one that is expected.
  SatYAML: a file or folder whose frequencies count as evidence, as those of `skystation satellites update` do.

  Input frames: PDUs with time_s and freq_hz, as the Band Receiver gives them from a source with rx_time tags.
  Output frames: at once, each PDU that is not ruled out. Its metadata gains satellite and number if the evidence so far supports them, and otherwise unnamed, with the reason.
  Output settled: every PDU with its final verdict, once a later frame shows that its track has ended, or when the flowgraph stops.
  Output text: a line for a Text Panel.

file_format: 1
