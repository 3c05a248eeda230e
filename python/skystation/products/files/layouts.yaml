# SPDX-License-Identifier: GPL-3.0-or-later
# The built-in file layouts, in the format of docs/tasks/files.md.

# These are tried on every frame. Some programs leave a frame's two check bytes on it.
unaided:
  - name: geoscan # Geoscan-Edelveis and StratoSat TK-1
    byte_order: little
    frame_bytes: [64, 66]
    match: {at_byte: 3, type: hex2, equals: "0509"}
    id: {at_byte: 0}
    offset: &address {at_byte: 5, type: u24}
    data: &geoscan_data {at_byte: 8, length: {at_byte: 2, add: -6}}
    starts_with: ffd8
    also:
      # A start frame may hold other data at the picture's address, which is passed over.
      - frame_bytes: [64, 66]
        match:
          - {at_byte: 3, type: hex2, equals: "0109"}
          - {at_byte: 8, type: hex2, equals: ffd8}
        id: {at_byte: 0}
        offset: *address
        data: *geoscan_data

  - name: geoscan # the later satellites
    byte_order: little
    frame_bytes: [72, 74]
    match: {at_byte: 5, type: hex4, equals: 316f6b6f}
    id: [{at_byte: 0}, {at_byte: 13, type: u16}]
    offset: {at_byte: 9, type: u32}
    data: {at_byte: 15, length: {at_byte: 2, add: -13}}

  - name: sputnix
    byte_order: little
    match: {at_byte: 0, type: hex2, equals: 240c}
    id: {at_byte: 8}
    offset: {at_byte: 9, type: u32}
    data: {at_byte: 13, length: {at_byte: 6, type: u16, add: -5}}
    also:
      - match: {at_byte: 0, type: hex2, equals: 200c}
        id: {at_byte: 9}
        file_name: {at_byte: 18, length: {at_byte: 6, type: u16, add: -10}}
      - match: {at_byte: 0, type: hex2, equals: 2b0c}
        size: {at_byte: 8, type: u32}

  - name: by70-1
    byte_order: little
    frame_bytes: 87
    match: {at_byte: 0, type: hex2, mask: 0x01f0, equals: "0060"} # CSP destination 6
    id: {at_byte: 4, type: u32}
    size: {at_byte: 9, type: u24}
    offset: {at_byte: 12, type: u24}
    data: {at_byte: 15, length: 64}

  - name: lucky-7
    frame_bytes: [35, 37]
    match: {at_byte: 0, type: hex2, mask: 0xffc0, equals: 80c0}
    offset: {at_byte: 3, type: u16, scale: 28}
    size: {at_byte: 5, type: u16, scale: 28}
    data: {at_byte: 7, length: 28}

# Only their length marks these frames, so they are tried only when they are named.
named:
  - name: 1kuns-pf
    frame_bytes: 138
    offset: {at_byte: 4, type: u16, scale: 128}
    data: {at_byte: 6, length: 128}

  - name: swiatowid
    frame_bytes: 48
    offset: {at_byte: 0, type: u16, byte_order: little, scale: 46}
    data: {at_byte: 2}
