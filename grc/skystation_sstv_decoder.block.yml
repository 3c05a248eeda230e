# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_sstv_decoder
label: SSTV Decoder
category: '[Skystation]/Sound'
flags: [python]

parameters:
- {id: folder, label: Folder, dtype: string, default: received}

inputs:
- {domain: message, id: sstv}
outputs:
- {domain: message, id: picture, optional: true}
- {domain: message, id: text, optional: true}

templates:
  imports: from gnuradio import skystation
  make: skystation.sstv_decoder(${folder})

documentation: |-
  Saves SSTV pictures in the Robot, Martin, Scottie and PD modes.

  A picture's file grows as its lines arrive, and its noise is taken out when it ends.

  Input sstv: from an SSTV Finder or a Band Receiver.
  Output picture: the path of the picture that is arriving, for a Picture Panel.
  Output text: a line as each picture begins and ends, for a Text Panel.

file_format: 1
