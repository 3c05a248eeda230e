# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_ax25_monitor
label: AX.25 Monitor
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: contents_only, label: Contents only, dtype: bool, default: 'False'}
- {id: to_console, label: Print to console, dtype: bool, default: 'True'}

inputs:
- {domain: message, id: frames}

outputs:
- {domain: message, id: text, optional: true}

templates:
  imports: from gnuradio import skystation
  make: skystation.ax25_monitor(${contents_only}, ${to_console})
  callbacks:
  - set_contents_only(${contents_only})

documentation: |-
  Shows frames as a TNC's monitor does: N0CALL>CQ,RELAY*:text. Control bytes are spelt out, and a frame that breaks the address rules is shown as hex.

  Input frames: PDUs without an FCS.
  Output text: a PDU of UTF-8 for each frame, for a Text Panel. It holds the monitor line or, with Contents only, the bytes that the frame carries, so that a text cut into frames comes out whole.

file_format: 1
