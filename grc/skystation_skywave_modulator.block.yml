# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_skywave_modulator
label: Skywave Modulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: gear, label: Gear (1 to 5), dtype: int, default: '1'}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: antennas, label: Antennas, dtype: int, default: '1'}
- {id: streams, label: Streams, dtype: int, default: '1', hide: "${ 'all' if antennas * streams == 1 else 'none' }"}
- {id: schedule_ahead_s, label: Schedule ahead (s), dtype: real, default: '0', hide: "${ 'none' if schedule_ahead_s else 'part' }"}

inputs:
- {id: frames, domain: message}
outputs:
- {domain: stream, dtype: '${ type }', multiplicity: '${ antennas }'}

asserts:
- ${ sample_rate_hz >= (3000 if type == 'complex' else 6000) }
- ${ 1 <= gear <= 5 }
- ${ 1 <= streams <= antennas <= 2 }
- ${ 0 <= schedule_ahead_s <= 60 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.skywave_modulator(${sample_rate_hz}, ${gear}, ${type.is_iq}, ${antennas},
    ${streams}, ${schedule_ahead_s})
  callbacks:
  - set_gear(${gear})
  - set_streams(${streams})

documentation: |-
  Turns frames into the coded HF bursts of modes skywave1 to skywave5, for one antenna or two.

  Gear 1 works below 0 dB SNR and gear 5 is eleven times as fast. Two antennas send one stream in Alamouti's code, for reach, or a stream each, which needs two receiving antennas. Gear and Streams can change while the flowgraph runs.

  Input frames: PDUs without an FCS, with the metadata that the HDLC Burst Framer takes. On a burst's first frame, gear and streams overrule the block's own, which is how AX.25 Link changes gear.

  Output: IQ, or audio from 300 to 2700 Hz for an SSB transmitter, with peaks of 1. There is no output between bursts.

  Tags: tx_sob, tx_time (if the PDU had one) and tx_eob on each output, as a USRP Sink takes them. With Schedule ahead above 0, every burst gets a tx_time that far ahead of the computer's clock, so that two radios start together. Set the sink's Sync to PC Clock for that.

file_format: 1
