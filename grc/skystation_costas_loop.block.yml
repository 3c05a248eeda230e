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
- {id: damping, label: Damping, dtype: real, default: '0.707', hide: part}
- {id: start_hz, label: Start frequency (Hz), dtype: real, default: '0', hide: part}
- {id: start_deg, label: Start phase (deg), dtype: real, default: '0', hide: part}

inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: stream, dtype: complex, optional: true}
- {label: phase, domain: stream, dtype: float, optional: true}
- {label: error, domain: stream, dtype: float, optional: true}
- {label: freq, domain: stream, dtype: float, optional: true}
- {label: lock, domain: stream, dtype: float, optional: true}

asserts:
- ${ 0 < bandwidth_hz <= sample_rate_hz / 10 }
- ${ abs(start_hz) <= max_offset_hz }
- ${ 0.1 <= damping <= 10 }
- ${ abs(start_deg) <= 360 }

templates:
  imports: |-
    from gnuradio import blocks
    from gnuradio import skystation
  # GNU Radio refuses a gap among the ports that are connected, so each gets a null sink too.
  make: |-
    skystation.costas_loop(${sample_rate_hz}, '${modulation}', ${bandwidth_hz}, ${max_offset_hz})
    self.${id}.set_damping(${damping})
    self.${id}.restart(${start_hz}, ${start_deg})
    self.connect((self.${id}, 0), blocks.null_sink(gr.sizeof_gr_complex))
    self._${id}_rest = blocks.null_sink(gr.sizeof_float)
    % for port in range(3):
    self.connect((self.${id}, ${port + 1}), (self._${id}_rest, ${port}))
    % endfor
  callbacks:
  - set_bandwidth_hz(${bandwidth_hz})
  - set_max_offset_hz(${max_offset_hz})
  - set_damping(${damping})
  - restart(${start_hz}, ${start_deg})

documentation: |-
  Tracks the carrier of BPSK or QPSK, or a plain carrier, and takes it out. It works at any level, with no AGC. Without a signal it stays near the frequency at which it last locked.

  Bandwidth is the loop's one-sided noise bandwidth, up to a tenth of the sample rate, whatever the Damping. The loop's frequency stays within Frequency limit of zero. A change of Start frequency or Start phase starts the loop again from there.

  Connect any of the outputs: the corrected samples (BPSK and a carrier on the real axis, QPSK on the diagonals); phase (rad); error (rad); freq (Hz); lock (0 in noise, 1 on a clean signal).

  All tags pass through.

file_format: 1
