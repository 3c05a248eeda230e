# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_simulated_satellite
label: Simulated Satellite
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: mode, label: Downlink mode, dtype: string, default: fsk9600}
- {id: beacons, label: Beacons, dtype: raw, default: '[]'}
- {id: answers, label: Answers, dtype: raw, default: '{}'}

inputs:
- {domain: message, id: commands, optional: true}
- {domain: message, id: tick, optional: true}

outputs:
- {domain: message, id: frames}

templates:
  imports: from gnuradio import skystation
  make: skystation.simulated_satellite(${mode}, ${beacons}, ${answers})

documentation: |-
  Answers commands and sends beacons, as a satellite's computer would.

  Downlink mode is the mode of the transmitter that this block feeds. It may also be a transmitter in a SatYAML file, as radio.yml or radio.yml:Beacon. An AX.25 header or TM frames are added if that mode usually has them.
  Beacons: frames to send in turn, as bytes or hex, such as ['0007011E']. With none, it sends numbered text.
  Answers: a dictionary from the first bytes of a command to its answer, such as {'01': '8100'}. Any other command is acknowledged in text.

  Input commands: PDUs from the uplink's receiver.
  Input tick: any message, such as a Message Strobe's, sends the next beacon.
  Output frames: PDUs for the downlink's transmitter.

file_format: 1
