# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_skywave_demodulator
label: Skywave Demodulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: type
  label: Samples
  dtype: enum
  default: complex
  options: [complex, float]
  option_labels: [IQ, Audio]
  option_attributes: {is_iq: ['True', 'False']}
- {id: antennas, label: Antennas, dtype: int, default: '1'}
- {id: search_hz, label: Search (Hz), dtype: real, default: '250', hide: part}

inputs:
- {domain: stream, dtype: '${ type }', multiplicity: '${ antennas }'}

outputs:
- {domain: stream, dtype: float, label: bits}
- {domain: message, id: carrier, optional: true}
- {domain: message, id: symbols, optional: true}

asserts:
- ${ sample_rate_hz >= (3000 if type == 'complex' else 6000) }
- ${ antennas in (1, 2) }
- ${ 0 <= search_hz <= 5000 }

templates:
  imports: from gnuradio import skystation
  make: skystation.skywave_demodulator(${sample_rate_hz}, ${type.is_iq}, ${search_hz}, ${antennas})

documentation: |-
  Equalises and decodes modes skywave1 to skywave5, from one antenna or two, for the Skywave Deframer.

  Each burst names its gear and its sending antennas, so there is nothing to set for them.

  Input: IQ, or the audio of an SSB receiver. Two antennas must be sampled by one clock, and are equalised jointly. An rx_time tag on the first dates the frames.

  Output: the bits of each frame whose check has held, when its block of up to 4.9 s has ended.

  Output carrier: true or false as a signal comes and goes.

  Output symbols: a PDU of equalised symbols for each block, for a QT GUI Constellation Sink of type Complex Message. The metadata holds offset_s, snr_db (in 3 kHz) and freq_hz.

file_format: 1
