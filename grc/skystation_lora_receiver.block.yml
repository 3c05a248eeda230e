# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_lora_receiver
label: LoRa Receiver
category: '[Skystation]/Packet'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: lora
  options: [lora, lora62500-sf8, lora125000-sf10, lora250000-sf10, lora500000-sf9]
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}
- {id: repair, label: Repair, dtype: bool, default: 'True', hide: part}

inputs:
- {domain: stream, dtype: complex}
outputs:
- {id: frames, domain: message}
- {id: signals, domain: message, optional: true}
- {id: carrier, domain: message, optional: true}

asserts:
- ${ mode.lower().startswith('lora') }
- ${ sample_rate_hz > 0 }
- ${ search_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.lora_receiver(${mode}, ${sample_rate_hz}, ${search_hz}, ${repair})
  callbacks:
  - set_repair(${repair})

documentation: |-
  Finds LoRa packets, also below the noise, and follows their Doppler drift.

  Mode says as much as you know: lora, lora125000 for a bandwidth in hertz, or lora125000-sf10 with a spreading factor. The receiver finds the code rate, sync word, low-data-rate optimisation and inverted IQ by itself. Packets without a header need their length and code rate, as in lora125000-sf10-cr5-implicit20.

  Input: IQ at a rate of at least the bandwidth. Search is how far from the centre a signal may lie; 0 is anywhere.

  Output frames: PDUs of the payloads. The metadata holds mode, settings, check, offset_s, freq_hz and snr_db, which is within the bandwidth. A packet without a CRC has the check unchecked. Repair lets the CRC choose among the likeliest readings of a packet, and can change while the flowgraph runs.

  Output signals: a dictionary for each signal once it has ended. Output carrier: true or false as a signal comes and goes.

file_format: 1
