# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_kiss_server
label: KISS Server
category: '[Skystation]/Link'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: afsk1200
  options: [afsk1200, afsk300, fsk1200, fsk4800, fsk9600, fsk19200, bpsk1200, bpsk9600, hf,
    skywave1, skywave2, skywave3, skywave4, skywave5]
- {id: port, label: TCP port, dtype: int, default: '8001'}
- {id: host, label: Listen on, dtype: string, default: 127.0.0.1, hide: part}
- {id: callsign, label: Identify as, dtype: string, default: '', hide: part}
- {id: pass_repaired, label: Pass repaired frames, dtype: bool, default: 'False', hide: part}
- {id: tx_delay_s, label: TX delay (s), dtype: real, default: '0.3', category: Channel access}
- {id: persistence, label: Persistence, dtype: int, default: '63', category: Channel access}
- {id: slot_s, label: Slot time (s), dtype: real, default: '0.1', category: Channel access}
- {id: full_duplex, label: Full duplex, dtype: bool, default: 'False', category: Channel access}

inputs:
- {domain: message, id: frames, optional: true}
- {domain: message, id: carrier, optional: true}

outputs:
- {domain: message, id: frames, optional: true}
- {domain: message, id: sent, optional: true}

asserts:
- ${ mode.lower().startswith(('afsk', 'bpsk', 'fsk', 'hf', 'skywave')) }
- ${ 0 <= port <= 65535 }
- ${ 0 <= tx_delay_s <= 2.55 }
- ${ 0 <= persistence <= 255 }
- ${ 0 <= slot_s <= 2.55 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.kiss_server(${mode}, ${port}, ${host}, ${callsign}, ${pass_repaired},
    ${tx_delay_s}, ${persistence}, ${slot_s}, ${full_duplex})
  callbacks:
  - set_pass_repaired(${pass_repaired})
  - set_tx_delay_s(${tx_delay_s})
  - set_persistence(${persistence})
  - set_slot_s(${slot_s})
  - set_full_duplex(${full_duplex})

documentation: |-
  A KISS TNC on TCP, for up to 64 programs at once. A client that stalls or sends garbage holds up nobody else.

  Input frames: PDUs from an AX.25 Receiver. Each goes to every client.
  Input carrier: the receiver's true and false. Nothing is sent while it is true, except in full duplex.
  Output frames: the clients' frames, as bursts for an AX.25 Transmitter. Their metadata (lead_flags, more) sets the preamble and joins the frames into bursts.
  Output sent: the same frames, once their burst's air time has passed. A client in ACKMODE gets its acknowledgement then.

  Mode is the transmitter's, and gives the time that a burst takes. A clear slot is taken with a chance of (Persistence + 1) / 256. Clients can change the channel access settings with KISS commands.

  With a call sign in Identify as, an ID frame is added whenever ten minutes of sending would pass without that call sign.

  KISS has no password: whoever can reach the port can transmit. 127.0.0.1 admits only this computer.

file_format: 1
