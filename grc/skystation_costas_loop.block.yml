# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_costas_loop
label: Costas Loop / PLL
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- id: modulation
  label: Signal
  dtype: enum
  default: bpsk
  options: [bpsk, qpsk, carrier]
  option_labels: [BPSK, QPSK, Plain carrier]
- {id: bandwidth_hz, label: Bandwidth (Hz), dtype: real, default: '50'}
- {id: max_offset_hz, label: Frequency limit (Hz), dtype: real, default: '500'}

inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: stream, dtype: complex}
- {label: phase, domain: stream, dtype: float, optional: true}
- {label: error, domain: stream, dtype: float, optional: true}
- {label: freq, domain: stream, dtype: float, optional: true}
- {label: lock, domain: stream, dtype: float, optional: true}

asserts:
- ${ 0 < bandwidth_hz <= sample_rate_hz / 10 }
- ${ max_offset_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.costas_loop(${sample_rate_hz}, '${modulation}', ${bandwidth_hz}, ${max_offset_hz})
  callbacks:
  - set_bandwidth_hz(${bandwidth_hz})
  - set_max_offset_hz(${max_offset_hz})

documentation: |-
  Tracks the carrier of BPSK or QPSK, or a plain carrier, and takes it out. It works at any level, with no AGC. Without a signal it stays near the frequency at which it last locked.

  Bandwidth is the loop's one-sided noise bandwidth, up to a tenth of the sample rate. The loop's frequency stays within Frequency limit of zero. Both can change while the flowgraph runs.

  Outputs: the corrected samples (BPSK and a carrier on the real axis, QPSK on the diagonals); phase (rad); error (rad); freq (Hz); lock (0 in noise, 1 on a clean signal). The last four are optional, but must be connected in order: give those that you skip a Null Sink.

  All tags pass through.

file_format: 1
