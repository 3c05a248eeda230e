# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_ax25_transmitter
label: AX.25 Transmitter
category: '[Skystation]/Packet'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: bpsk1200
  options: [afsk1200, afsk300, fsk1200, fsk4800, fsk9600, fsk19200, bpsk1200, bpsk9600, hf,
    skywave1, skywave2, skywave3, skywave4, skywave5]
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: preamble_s, label: Preamble (s), dtype: real, default: '0.25'}

inputs:
- {id: frames, domain: message}
outputs:
- {domain: stream, dtype: '${ type }',
  multiplicity: "${ 2 if mode.lower().endswith(('-alamouti', '-2streams')) else 1 }"}

asserts:
- ${ mode.lower().startswith(('afsk', 'bpsk', 'fsk', 'hf', 'lora', 'lrpt', 'oqpsk', 'qpsk', 'skywave')) }
- ${ sample_rate_hz > 0 }
- ${ 0 <= preamble_s <= 60 }

templates:
  imports: from gnuradio import skystation
  make: skystation.ax25_transmitter(${mode}, ${sample_rate_hz}, ${type.is_iq}, ${preamble_s})
  callbacks:
  - set_preamble_s(${preamble_s})

documentation: |-
  Turns AX.25 frames into bursts of samples whose peaks reach 1.

  Mode is bpskN, qpskN, oqpskN, fskN, afskN or hfN at any baud rate N; hf; skywave1 to skywave5; lrpt; or a LoRa mode. Add -plain to bpskN or fskN for no G3RUH scrambling, or a suffix such as -ax100 for another framing. Preamble is the time of flags before each burst, and can change while the flowgraph runs.

  Mode may also be a transmitter in a SatYAML file, as radio.yml or radio.yml:Uplink.

  Input frames: PDUs without an FCS, with the metadata that the HDLC Burst Framer takes.

  Output: IQ, or audio for a transmitter's input. A skywave mode that ends in -alamouti or -2streams has an output for each of two antennas. There is no output between bursts.

  Tags: tx_sob, tx_time (if the PDU had one) and tx_eob, as a USRP Sink takes them.

file_format: 1
