# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_telemetry_decoder
label: Telemetry Decoder
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: layout, label: Layout or decoder, dtype: file_open, default: ''}
- {id: value_name, label: Value to give, dtype: string, default: ''}
- {id: csv_path, label: CSV file, dtype: file_save, default: '', hide: part}

inputs:
- {domain: message, id: frames, optional: true}
- {domain: message, id: signals, optional: true}

outputs:
- {domain: message, id: values, optional: true}
- {domain: message, id: value, optional: true}
- {domain: message, id: text, optional: true}

templates:
  imports: from gnuradio import skystation
  make: skystation.telemetry_decoder(${layout}, ${value_name}, ${csv_path})
  callbacks:
  - set_value_name(${value_name})

documentation: |-
  Turns frames into named values with units, by a YAML layout or a decoder of satnogs-decoders.

  Layout or decoder: a layout file, a decoder's name such as quetzal1, or str(d) for a variable d that holds the layout as a dictionary.
  CSV file: if given, a row is added for each value.

  Input frames: PDUs without an FCS.
  Input signals: those of a Band Receiver, for the Morse beacons among them.
  Output values: a dictionary of all the frame's values.
  Output value: a pair of the name in Value to give and that value, for a gauge or Message Pair to Var.
  Output text: a line for a Text Panel. A frame that does not fit, or was repaired, gives only this.

file_format: 1
