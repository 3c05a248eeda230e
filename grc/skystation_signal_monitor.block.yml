# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_signal_monitor
label: Signal Monitor
category: '[Skystation]/Packet'
flags: [python]

parameters: []

inputs:
- {domain: message, id: signals}

outputs:
- {domain: message, id: text}

templates:
  imports: from gnuradio import skystation
  make: skystation.signal_monitor()

documentation: |-
  Writes a line for each signal that a Band Receiver finds, decoded or not.

  The line has its start, its frequency from the centre, its SNR, what it is, and its frames or its Morse text.

  Input signals: the dictionaries of a Band Receiver's signals output.

  Output text: a PDU of UTF-8 for each line, for a Text Panel.

file_format: 1
