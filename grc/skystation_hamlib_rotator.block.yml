# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_hamlib_rotator
label: Hamlib Rotator
category: '[Skystation]/Orbits'
flags: [python]

parameters:
- {id: address, label: rotctld, dtype: string, default: '127.0.0.1:4533'}
- {id: dead_band_deg, label: Dead band (deg), dtype: real, default: '1'}
- {id: speed_deg_s, label: Speed (deg/s), dtype: real, default: '5', hide: part}
- {id: park, label: Park, dtype: string, default: 'yes', hide: part}
- {id: azimuth_offset_deg, label: Azimuth offset (deg), dtype: real, default: '0', hide: part}
- {id: elevation_offset_deg, label: Elevation offset (deg), dtype: real, default: '0', hide: part}

inputs:
- {domain: message, id: look}
- {domain: message, id: pass, optional: true}

outputs:
- {domain: message, id: position, optional: true}

asserts:
- ${ 0 <= dead_band_deg <= 45 }
- ${ 0.1 <= speed_deg_s <= 360 }
- ${ abs(azimuth_offset_deg) <= 360 }
- ${ abs(elevation_offset_deg) <= 90 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.hamlib_rotator(${address}, ${dead_band_deg}, ${speed_deg_s}, ${park},
    ${azimuth_offset_deg}, ${elevation_offset_deg})

documentation: |-
  Drives an antenna rotator through Hamlib's rotctld, at HOST:PORT. With no address it does nothing. It reads the rotator's limits, keeps within them, and reconnects after a lost link.

  Input look: from a Pointing block, or any PDU or dictionary with azimuth_deg and elevation_deg. With this alone, the rotator faces each direction that is above the horizon.
  Input pass: from the same Pointing block. The rotator is then in place before each rise and never unwinds during a pass: it uses overlap or a flip where it has them.

  The rotator is moved only when it is further off than Dead band. Speed is how fast it can turn. Park is AZ,EL, or yes for the rotator's own parking position, or no. It parks after a pass and when the flowgraph stops. The offsets are the rotator's reading minus the true direction, and are added to each position that is sent to it.

  Output position: after each look, a PDU with the azimuth_deg and elevation_deg that the rotator reports, less the offsets. During a pass it also has error_deg, the angle from where the rotator was sent. There is a warning if that stays above 10°.

file_format: 1
