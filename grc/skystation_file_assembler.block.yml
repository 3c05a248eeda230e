# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_file_assembler
label: File and Picture Assembler
category: '[Skystation]/Products'
flags: [python]

parameters:
- {id: folder, label: Folder, dtype: string, default: received}
- {id: layout, label: File layout, dtype: file_open, default: '', hide: part}

inputs:
- {domain: message, id: frames}
- {domain: message, id: look, optional: true}

outputs:
- {domain: message, id: picture, optional: true}
- {domain: message, id: text, optional: true}

templates:
  imports: from gnuradio import skystation
  make: skystation.file_assembler(${folder}, ${layout})

documentation: |-
  Saves the files and pictures that frames hold: CFDP, SSDV, Meteor's LRPT, Skystation's tiles, and the chunks of Geoscan and other satellites. A later run fills the gaps.

  File layout: for chunks of your own, a YAML file, or str(d) for a variable d that holds the layout as a dictionary.

  Input frames: PDUs of frames or of space packets. TM and AOS frames need no extractor before it.
  Input look: from Pointing. It turns Meteor's pictures north up.
  Output picture: the path of the picture that is being added to, for a Picture Panel.
  Output text: a line for each tenth of a file, for a Text Panel.

file_format: 1
