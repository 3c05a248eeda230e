# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_ax25_link
label: AX.25 Link
category: '[Skystation]/Link'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: hf
  options: [afsk1200, afsk300, fsk1200, fsk4800, fsk9600, fsk19200, bpsk1200, bpsk9600, hf,
    skywave1, skywave2, skywave3, skywave4, skywave5]
- {id: callsign, label: Call sign, dtype: string, default: N0CALL-1}
- {id: remote, label: Station to call, dtype: string, default: ''}
- {id: path, label: Repeaters, dtype: string, default: '', hide: part}
- {id: modulo, label: Modulo, dtype: int, default: '128', options: ['128', '8'], hide: part}
- id: recovery
  label: Recovery
  dtype: enum
  default: "'selective-reject'"
  options: ["'selective-reject'", "'go-back-n'", "'stop-and-wait'"]
  option_labels: [Selective reject, Go back N, Stop and wait]
- {id: window, label: Window (frames), dtype: int, default: '0', hide: part}
- {id: frame_bytes, label: Bytes per frame, dtype: int, default: '256', hide: part}
- {id: retries, label: Retries, dtype: int, default: '10', hide: part}
- {id: tx_delay_s, label: TX delay (s), dtype: real, default: '0.3', category: Channel access}
- {id: persistence, label: Persistence, dtype: int, default: '63', category: Channel access}
- {id: slot_s, label: Slot time (s), dtype: real, default: '0.1', category: Channel access}
- {id: full_duplex, label: Full duplex, dtype: bool, default: 'False', category: Channel access}

inputs:
- {domain: message, id: data, optional: true}
- {domain: message, id: frames}
- {domain: message, id: carrier, optional: true}

outputs:
- {domain: message, id: data, optional: true}
- {domain: message, id: frames}
- {domain: message, id: status, optional: true}

asserts:
- ${ mode.lower().startswith(('afsk', 'bpsk', 'fsk', 'hf', 'skywave')) }
- ${ 1 <= len(callsign.split('-')[0]) <= 6 }
- ${ len(remote.split('-')[0]) <= 6 }
- ${ modulo in (8, 128) }
- ${ 0 <= window <= (63 if modulo == 128 else 7) }
- ${ 1 <= frame_bytes <= 2048 }
- ${ retries >= 1 }
- ${ 0 <= tx_delay_s <= 2.55 }
- ${ 0 <= persistence <= 255 }
- ${ 0 <= slot_s <= 2.55 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.ax25_link(${mode}, ${callsign}, ${remote}, ${path}, ${modulo}, ${recovery},
    ${window}, ${frame_bytes}, ${retries}, ${tx_delay_s}, ${persistence}, ${slot_s},
    ${full_duplex})
  callbacks:
  - set_remote(${remote})
  - set_path(${path})

documentation: |-
  AX.25 2.2 connected mode: an acknowledged byte stream to one station at a time. The block answers calls. When it has data to send and no link, it calls the station named in Station to call.

  Input data: PDUs, or strings, to which a carriage return is added. PMT_EOF disconnects once all has been acknowledged.
  Input frames: PDUs from an AX.25 Receiver. Repaired frames are ignored.
  Input carrier: the receiver's true and false.
  Output data: the other station's bytes, in order and once each, as PDUs with its call sign in source.
  Output frames: bursts for an AX.25 Transmitter.
  Output status: a line of text, as a PDU, when a link is called, comes up or ends. It counts any bytes left unacknowledged.

  Mode is the modem's, and sets the timers. A Window of 0 means 32 frames, or as many as modulo 8 allows. A station that knows only AX.25 2.0 gets modulo 8 and go back N.

file_format: 1
