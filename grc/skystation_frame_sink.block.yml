# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_frame_sink
label: Frame Sink
category: '[Skystation]/Recordings'
flags: [python]

parameters:
- {id: path, label: File, dtype: file_save, default: frames.pcap}

inputs:
- {domain: message, id: frames}

asserts:
- ${ path.lower().endswith(('.pcap', '.kiss', '.kss')) }

templates:
  imports: from gnuradio import skystation
  make: skystation.frame_sink(${path})

documentation: |-
  Adds frames to a .pcap file for Wireshark, or to a .kiss file for telemetry decoders. What the file already holds is kept.

  Input frames: PDUs without an FCS. Their time_s (Unix seconds) becomes the time stamp. Repaired frames are written too; turn Repair off in the receiver to keep them out.

file_format: 1
