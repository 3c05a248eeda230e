# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_psk_demodulator
label: Fast PSK Demodulator
category: '[Skystation]/Modems'
flags: [python]

parameters:
- {id: sample_rate_hz, label: Sample rate (Hz), dtype: real, default: samp_rate}
- {id: baud, label: Baud, dtype: real, default: '9600'}
- id: modulation
  label: Modulation
  dtype: enum
  default: qpsk
  options: [bpsk, qpsk, oqpsk]
  option_labels: [BPSK, QPSK, OQPSK]
- {id: search_hz, label: Search (Hz), dtype: real, default: '0', hide: part}

inputs:
- {domain: stream, dtype: complex}
outputs:
- {domain: stream, dtype: float}
- {id: carrier, domain: message, optional: true}
- {id: symbols, domain: message, optional: true}

asserts:
- ${ baud > 0 }
- ${ sample_rate_hz >= 1.35 * baud }
- ${ search_hz >= 0 }

templates:
  imports: from gnuradio import skystation
  make: skystation.psk_demodulator(${sample_rate_hz}, ${baud}, '${modulation}', ${search_hz})

documentation: |-
  Turns one link of BPSK, QPSK or OQPSK into soft bits for a deframer, at up to 10 Mbaud. It finds the carrier, its drift and the clock by itself, and needs no time to lock, at the start or after a fade.

  Input: IQ. Search is how far from 0 Hz the carrier may lie; 0 is half the baud rate, or 24 kHz if that is more.

  Output: LLRs of I and Q in turn, only while there is a signal. Their phase is arbitrary, so give the Any Deframer the same Modulation. They lag by up to a quarter of a second, or 4096 symbols if that is longer.

  Its tags are those of the BPSK Soft Demodulator.

  Output carrier: true or false as a signal comes and goes.

  Output symbols: PDUs of the constellation.

file_format: 1
