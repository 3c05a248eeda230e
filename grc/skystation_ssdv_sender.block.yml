# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_ssdv_sender
label: SSDV Picture Sender
category: '[Skystation]/Products'
flags: [python]

parameters:
- {id: callsign, label: Call sign, dtype: string, default: N0CALL}
- {id: path, label: Picture, dtype: file_open, default: ''}
- {id: bit_rate, label: Bit rate, dtype: real, default: '7000'}
- id: variant
  label: Variant
  dtype: enum
  default: standard
  options: [standard, no-fec, dslwp, hades, jy1sat]
- {id: jpeg_quality, label: JPEG quality, dtype: int, default: '50'}
- {id: in_ax25, label: AX.25 header, dtype: bool, default: 'True', hide: part}

outputs:
- {domain: message, id: frames}

asserts:
- ${ 10 <= bit_rate <= 20e6 }
- ${ 1 <= jpeg_quality <= 100 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.ssdv_sender(${callsign}, ${path}, ${bit_rate}, '${variant}', ${jpeg_quality},
    ${in_ax25})

documentation: |-
  Sends a picture's SSDV packets again and again, one in each frame.

  An empty Picture is the built-in one. Bit rate counts the frames' bytes, and must be less than the link carries. JPEG quality goes to the nearest of SSDV's eight levels.

  Output frames: a burst of PDUs each second, for a transmitter.

file_format: 1
