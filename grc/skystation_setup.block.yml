# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_setup
label: Station Setup
category: '[Skystation]/Radio'
flags: [show_id, python]

parameters:
- {id: radio, label: Radio, dtype: raw, default: None, hide: "${ 'part' if radio is None else 'none' }"}
- {id: freq, label: Frequency, dtype: raw, default: None, hide: "${ 'part' if freq is None else 'none' }"}
- {id: callsign, label: Call sign, dtype: raw, default: None, hide: "${ 'part' if callsign is None else 'none' }"}

value: ${ flowgraphs.Setup(freq=freq or None, callsign=callsign or 'unset') }

asserts:
- ${ all(isinstance(text, (str, type(None))) for text in (radio, freq, callsign)) }

templates:
  imports: from gnuradio.skystation import flowgraphs
  var_make: >-
    self.${id} = ${id} = flowgraphs.Setup.for_program(radio=${radio}, freq=${freq},
    callsign=${callsign})

documentation: |-
  Checks what a flowgraph needs before any radio is opened, and stops it with one line of advice if something is missing. It also shortens other blocks' errors about their parameters to one line.

  Give each field the ID of a string Parameter, or text in quotes, written as for the skystation command. Leave None in those that the flowgraph does not need. Empty text takes the value from the configuration file, except for Frequency, which must be given.

  With the ID setup, other blocks can use setup.radio (a USRP's device address), setup.freq_hz and setup.callsign. In a Python Snippet, flowgraphs.check_radio(self.usrp, self.samp_rate, self.setup.freq_hz) stops the flowgraph if the USRP has rounded its rate or cannot reach the frequency, and flowgraphs.fit_window(self) sizes its window.

file_format: 1
