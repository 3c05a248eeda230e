# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_hamlib_rig
label: Hamlib Rig
category: '[Skystation]/Orbits'
flags: [python]

parameters:
- {id: address, label: rigctld, dtype: string, default: '127.0.0.1:4532'}
- {id: downlink_hz, label: Downlink (Hz), dtype: real, default: '437.8e6'}
- {id: uplink_hz, label: Uplink (Hz), dtype: real, default: '0'}
- {id: dead_band_hz, label: Dead band (Hz), dtype: real, default: '10', hide: part}
- {id: ppm, label: Error (ppm), dtype: real, default: '0', hide: part}
- {id: converter_hz, label: Downlink converter (Hz), dtype: real, default: '0', hide: part}
- {id: tx_converter_hz, label: Uplink converter (Hz), dtype: real, default: '0', hide: part}

inputs:
- {domain: message, id: look}

asserts:
- ${ max(abs(converter_hz), abs(tx_converter_hz)) <= 3e11 }
- ${ downlink_hz == 0 or 1e3 <= downlink_hz <= 3e11 }
- ${ uplink_hz == 0 or 1e3 <= uplink_hz <= 3e11 }
- ${ 0 <= dead_band_hz <= 100000 }
- ${ abs(ppm) <= 1000 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.hamlib_rig(${address}, ${downlink_hz}, ${uplink_hz}, ${dead_band_hz}, ${ppm},
    ${converter_hz}, ${tx_converter_hz})
  callbacks:
  - set_frequencies_hz(${downlink_hz}, ${uplink_hz})

documentation: |-
  Keeps a transceiver on a satellite's frequencies through Hamlib's rigctld, at HOST:PORT. With no address it does nothing. It reconnects after a lost link, and never keys the transmitter.

  Downlink and Uplink are the frequencies at the satellite; 0 means none. With both, the rig is put in split and the uplink goes to VFO B. The rig is retuned only when it is further off than Dead band. Error is by how much the rig's oscillator runs fast. A converter is given as the frequency at the antenna minus that on the rig.

  Input look: messages from a Pointing block, or any PDU or dictionary with range_rate_km_s.

file_format: 1
