# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_framing_learner
label: Framing Learner
category: '[Skystation]/Packet'
flags: [python]

parameters:
- {id: mode, label: Mode, dtype: string, default: fsk9600}
- {id: path, label: SatYAML file, dtype: file_save, default: learnt.yml}

inputs:
- {domain: stream, dtype: float}

templates:
  imports: from gnuradio import skystation
  make: skystation.framing_learner(${mode}, ${path})

documentation: |-
  Works out an unknown framing from a demodulator's soft bits, when the flowgraph stops.

  It finds the sync word, bit order, whitening, length rule, CRC and error-correcting code. It prints how sure it is of each, and writes a description that Satellite Receiver and --transmitters take. It writes nothing if it finds no packets.

  Mode gives the demodulator's modulation and baud rate, for the file. The first million bits are kept. A dozen strong bursts that differ from each other are usually enough.

file_format: 1
