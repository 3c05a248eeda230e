# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_text_to_frames
label: Text to Frames
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: source, label: From, dtype: string, default: N0CALL}
- {id: destination, label: To, dtype: string, default: CQ}
- {id: path, label: Repeaters, dtype: string, default: '', hide: part}
- {id: frame_bytes, label: Bytes per frame, dtype: int, default: '256', hide: part}
- id: line_end
  label: End strings with
  dtype: enum
  default: "''"
  options: ["''", "'\\r'", "'\\n'"]
  option_labels: [Nothing, Carriage return, Line feed]
  hide: part

inputs:
- {domain: message, id: text}

outputs:
- {domain: message, id: frames}

asserts:
- ${ 1 <= len(source.split('-')[0]) <= 6 }
- ${ 1 <= len(destination.split('-')[0]) <= 6 }
- ${ 4 <= frame_bytes <= 2048 }

templates:
  imports: from gnuradio import skystation
  make: skystation.text_to_frames(${source}, ${destination}, ${path}, ${frame_bytes}, ${line_end})
  callbacks:
  - set_source(${source})
  - set_destination(${destination})
  - set_path(${path})

documentation: |-
  Puts text in unacknowledged (UI) AX.25 frames, without cutting a UTF-8 character in two.

  Input text: a string, as from a Text Entry or a Message Strobe, or a PDU of any bytes. PMT_EOF is passed on.
  Output frames: one burst for each message, for an AX.25 Transmitter.

  Repeaters is a list such as WIDE1-1,WIDE2-1.

file_format: 1
