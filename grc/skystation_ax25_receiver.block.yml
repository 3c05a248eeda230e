# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_ax25_receiver
label: AX.25 Receiver
category: '[Skystation]/Packet'
flags: [python]

parameters:
- id: mode
  label: Mode
  dtype: string
  default: auto
  options: [auto, afsk1200, afsk300, fsk1200, fsk4800, fsk9600, fsk19200, bpsk1200, bpsk9600, hf,
    skywave1, skywave2, skywave3, skywave4, skywave5]
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}
- {id: repair, label: Repair, dtype: bool, default: 'True', hide: part}

inputs:
- {domain: stream, dtype: '${ type }', multiplicity: '${ antennas }'}
outputs:
- {id: frames, domain: message}
- {id: carrier, domain: message, optional: true}
- {id: symbols, domain: message, optional: true}

asserts:
- ${ antennas in (1, 2) }
- ${ mode.lower().startswith(('auto', 'afsk', 'bpsk', 'fsk', 'hf', 'lora', 'lrpt', 'oqpsk', 'qpsk', 'skywave')) }
- ${ sample_rate_hz > 0 }
- ${ search_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.ax25_receiver(${mode}, ${sample_rate_hz}, ${type.is_iq}, ${search_hz}, ${repair},
    ${antennas})
  callbacks:
  - set_repair(${repair})

documentation: |-
  Turns samples into AX.25 frames. It finds the carrier, level and clock by itself.

  Mode is bpskN, qpskN, oqpskN, fskN, afskN or hfN at any baud rate N; hf; skywave1 to skywave5; lrpt; or a LoRa mode. Add -plain to bpskN or fskN for no G3RUH scrambling, or a suffix such as -ax100 for another framing. Several modes with commas between them run side by side, and auto finds the mode by itself.

  Input: IQ, or a receiver's audio (SSB for BPSK, FM discriminator for FSK). Search is how far from the centre the carrier may lie; 0 is anywhere. Two antennas on one clock have an input each. An rx_time tag dates the frames.

  Output frames: PDUs without the FCS, as gr-satellites' blocks take them. The metadata holds mode, offset_s, snr_db (Eb/N0), freq_hz, repaired_bits and, if known, time_s (Unix). Repair mends frames with a few weak bits, and can change while the flowgraph runs.

  Output carrier: true or false as a signal comes and goes.

  Output symbols: PDUs of the constellation in the bpsk and hf modes, for a QT GUI Constellation Sink of type Complex Message. The metadata holds offset_s, snr_db (Eb/N0) and freq_hz.

file_format: 1
