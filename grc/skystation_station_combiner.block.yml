# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_station_combiner
label: Station Combiner
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: stations, label: Stations, dtype: int, default: '2'}
- {id: skew_s, label: Skew (s), dtype: real, default: '1'}
- {id: repair, label: Repair, dtype: bool, default: 'True', hide: part}

inputs:
- {id: in, domain: message, multiplicity: '${ stations }', optional: true}
outputs:
- {id: frames, domain: message, optional: true}

asserts:
- ${ 2 <= stations <= 16 }
- ${ 0 < skew_s <= 600 }

templates:
  imports: from gnuradio import skystation
  make: skystation.station_combiner(${stations}, ${skew_s}, ${repair})

documentation: |-
  Adds up what several stations hear of one satellite, so that frames decode which none of them has alone. It lines the stations up by their signals, and also adds up the repeats of a frame.

  Input in: one for each station. Give each a Band Receiver with Soft bits turned on. Connect both its frames and its soft_bits to that station's input.

  Skew is how far apart the stations' clocks may be. Frames are delayed by about twice the Skew, and by more at a low baud rate. A station is left out once it has been silent for 10 s or has fallen 2 minutes behind, so give each long recording a Throttle.

  Output frames: each transmission once. In its metadata, recordings lists the inputs that heard it, and combined is true if none of them decoded it alone.

file_format: 1
