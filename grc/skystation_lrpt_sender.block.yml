# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_lrpt_sender
label: Meteor LRPT Sender
category: '[Skystation]/Products'
flags: [python]

parameters:
- {id: path, label: Picture, dtype: file_open, default: ''}
- {id: bit_rate, label: Bit rate, dtype: real, default: '50000'}

outputs:
- {domain: message, id: frames}

asserts:
- ${ 10 <= bit_rate <= 20e6 }

templates:
  imports: from gnuradio import skystation
  make: skystation.lrpt_sender(${path}, ${bit_rate})

documentation: |-
  Stands in for Meteor-M's imager: it scans a picture from top to bottom, again and again, into LRPT frames. Blue, green and red become channels 1, 2 and 3.

  An empty Picture is the built-in one. Bit rate counts the frames' bytes, and must be less than the link carries.

  Output frames: a burst of 892-byte PDUs each second, for a transmitter.

file_format: 1
