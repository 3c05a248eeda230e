# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_satellite_receiver
label: Satellite Receiver
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: satellite, label: Satellite, dtype: string, default: ''}
- {id: transmitters, label: SatYAML, dtype: file_open, default: ''}
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: frequency_hz, label: Frequency (Hz), dtype: real, default: '0', hide: part}
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}
- {id: repair, label: Repair, dtype: bool, default: 'True', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}
outputs:
- {id: frames, domain: message}
- {id: carrier, domain: message, optional: true}
- {id: symbols, domain: message, optional: true}

asserts:
- ${ sample_rate_hz > 0 }
- ${ frequency_hz >= 0 }
- ${ search_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.satellite_receiver(${satellite}, ${sample_rate_hz}, ${type.is_iq}, ${transmitters},
    ${frequency_hz}, ${search_hz}, ${repair})
  callbacks:
  - set_repair(${repair})

documentation: |-
  Turns samples into the frames of a named satellite, whatever its modulations and framings.

  Satellite is a name or a catalogue number. It is looked up first in the file or folder given as SatYAML, in gr-satellites' format, and then in what `skystation satellites update` fetched. Leave it empty for a file's only satellite. Frequency keeps only the transmitters near it; 0 keeps all.

  Input: IQ centred on the downlink, or a receiver's audio. Search is how far from the centre the carrier may lie; 0 is anywhere.

  Output frames: PDUs as Any Deframer gives them, with the mode's name under mode.

  Output carrier: true or false as a signal comes and goes.

  Output symbols: PDUs of the constellation, for BPSK.

file_format: 1
