# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_link_meter
label: Link Meter
category: '[Skystation]/Link'
flags: [python, need_qt_gui]

parameters:
- {id: callsign, label: Send as, dtype: string, default: ''}
- id: way
  label: Way
  dtype: string
  default: ui
  options: [ui, unchecked]
  option_labels: [AX.25 UI frames, No protocol]
- {id: is_sending, label: Sending, dtype: bool, default: 'True'}
- {id: is_loopback, label: Hears itself, dtype: bool, default: 'False'}
- {id: baud, label: Baud, dtype: real, default: 200e3 / 30, hide: part}
- {id: lengths, label: Lengths, dtype: int_vector, default: '[500, 700, 1000, 1500, 2000]', hide: part}
- {id: repeats, label: Repeats, dtype: int, default: '10', hide: part}
- {id: csv_path, label: CSV file, dtype: file_save, default: ''}
- {id: title, label: Title, dtype: string, default: Link Meter}
- {id: gui_hint, label: GUI Hint, dtype: gui_hint, hide: part}

inputs:
- {domain: message, id: frames, optional: true}
- {domain: message, id: snr, optional: true}
outputs:
- {domain: message, id: frames, optional: true}
- {domain: message, id: packets, optional: true}

asserts:
- ${ 30 <= baud <= 1e6 }
- ${ 1 <= repeats * sum(lengths) <= 1e6 }

templates:
  imports: from gnuradio import skystation
  make: |-
    <% win = 'self._%s_win' % id %>\
    skystation.link_meter(${callsign}, ${way}, is_sending=${is_sending}, baud=${baud},
        lengths=${lengths}, repeats=${repeats}, csv_path=${csv_path}, title=${title},
        is_loopback=${is_loopback})
    ${win} = self.${id}.qwidget()
    ${gui_hint() % win}
  callbacks:
  - set_way(${way})
  - set_sending(${is_sending})

documentation: |-
  Sends test texts, recognises those that arrive, and shows their SNR and their bit, character and frame error rates, with the damage marked. The two ends may be on different computers.

  With a call sign in Send as, it sends texts of the given Lengths, Repeats times each and then from the start again, as fast as Baud allows. A meter that listens needs the same Lengths and Repeats. Each whole text adds a line to the CSV file.

  Set Hears itself when the meter's own texts come back to it. It then counts every text that it sends, and one that has not arrived a few seconds after its end is lost. Otherwise it counts from the first frame that it recognises, and a frame is lost when a later one arrives. In AX.25, a short frame with the text's number goes before each text, and gets through when the long ones do not.

  Output frames: when Way is AX.25 UI frames, PDUs for an HDLC framer.

  Output packets: when Way is No protocol, PDUs of 16 bytes for a framer of the unchecked format.

  Input frames: from the deframers of either way, or both.

  Input snr: any PDU or dictionary with snr_db (Eb/N0), for frames that do not state their own. The SNR shown is in a bandwidth of 1.5 times the baud rate.

file_format: 1
