# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_packet_extractor
label: Space Packet Extractor
category: '[Skystation]/Products'
flags: [python]

parameters:
- {id: apids, label: APIDs, dtype: int_vector, default: '[]'}

inputs:
- {domain: message, id: frames}

outputs:
- {domain: message, id: packets}
- {domain: message, id: text, optional: true}

templates:
  imports: from gnuradio import skystation
  make: skystation.packet_extractor(${apids})

documentation: |-
  Takes the space packets out of CCSDS TM and AOS frames, and counts lost frames. It works out the frames' options by itself.

  APIDs: if the list is not empty, only these packets pass.

  Input frames: PDUs of whole transfer frames.
  Output packets: PDUs with their headers, for a Telemetry Decoder whose layout has an apid. The metadata is that of the packet's last frame, with spacecraft, virtual_channel and apid.
  Output text: a line for each loss, for a Text Panel.

file_format: 1
