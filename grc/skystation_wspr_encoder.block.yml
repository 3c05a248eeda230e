# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_wspr_encoder
label: WSPR Encoder
category: '[Skystation]/WSPR'
flags: [python]

parameters:
- {id: message, label: Message, dtype: string, default: ''}
- {id: every_slots, label: Every (slots), dtype: int, default: '5'}
- {id: count, label: Bursts, dtype: int, default: '0', hide: part}

outputs:
- {domain: stream, dtype: byte}

asserts:
- ${ len(message.split()) >= 2 }
- ${ every_slots >= 0 }
- ${ count >= 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.wspr_encoder(${message}, ${every_slots}, ${count})
  callbacks:
  - set_message(${message})

documentation: |-
  A beacon. It gives the 162 symbols of a message, for the WSPR Modulator, in the next two-minute slot and then in one slot out of the number given as Every. With Every at 0, bursts are not timed and follow one another at once. The stream ends after the number of bursts given as Bursts, or never if that is 0.

  Message: your call sign, locator and power in dBm, as in K1ABC FN42 37. Several messages with commas between them take turns, as a compound call sign needs: PJ4/K1ABC 37, <PJ4/K1ABC> FK52UD 37.

  Tags: packet_len, and tx_time at one second past the even minute, for a radio whose clock is on UTC. The symbols leave half a second before that by the computer's clock, so a sound card also starts in time.

file_format: 1
