# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_wspr_log
label: WSPR Log
category: '[Skystation]/WSPR'
flags: [python]

parameters:
- {id: log_path, label: ALL_WSPR.TXT, dtype: file_save, default: ''}
- {id: call_signs_path, label: Call sign table, dtype: file_save, default: ''}
- {id: echo, label: Print to console, dtype: bool, default: 'True', hide: part}

inputs:
- {domain: message, id: spots}
outputs:
- {domain: message, id: text, optional: true}

templates:
  imports: from gnuradio import skystation
  make: skystation.wspr_log(${log_path}, ${call_signs_path}, ${echo})

documentation: |-
  Prints WSPR spots, and adds them to a file in the form of wsprd's ALL_WSPR.TXT.

  Input spots: from any number of WSPR Receivers.
  Output text: a line for each, for a Text Panel.

  A message with a six-character locator carries only a hash of its sender's call sign. The call sign table, in the form of wsprd's hashtable.txt, remembers who they are from one run to the next. Either file may be left empty.

file_format: 1
