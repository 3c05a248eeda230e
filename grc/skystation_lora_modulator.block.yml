# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_lora_modulator
label: LoRa Modulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: lora31250-sf8
  options: [lora31250-sf8, lora62500-sf8-cr6, lora125000-sf10, lora250000-sf10, lora500000-sf9]
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}

inputs:
- {id: frames, domain: message}
outputs:
- {domain: stream, dtype: complex}

asserts:
- ${ mode.startswith('lora') and '-sf' in mode }
- ${ sample_rate_hz > 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.lora_modulator(${mode}, ${sample_rate_hz})

documentation: |-
  Turns each frame into a LoRa packet.

  Mode holds the bandwidth in hertz and the spreading factor, as in lora125000-sf10. It may go on with -cr5 to -cr8 for the code rate, -syncHEX, -preambleCHIRPS, -implicitBYTES, -nocrc, -ldro, -noldro and -inverted.

  Input frames: PDUs of 1 to 255 bytes, with the metadata that the HDLC Burst Framer takes.

  Output: IQ of magnitude 1, at a rate of at least the bandwidth. There is no output between bursts.

  Tags: tx_sob, tx_time (if the PDU had one) and tx_eob, as a USRP Sink takes them.

file_format: 1
