# SPDX-License-Identifier: GPL-3.0-or-later
id: skystation_wspr_receiver
label: WSPR Receiver
category: '[Skystation]/WSPR'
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
- {id: centre_hz, label: Band centre in input (Hz), dtype: real, default: '1500'}
- {id: dial_hz, label: Dial (Hz), dtype: real, default: '0'}
- id: clock
  label: Without rx_time
  dtype: enum
  default: float('nan')
  options: [float('nan'), '0']
  option_labels: [Follow the computer's clock, Start with a slot]
  hide: part
- {id: threads, label: Threads, dtype: int, default: '0', hide: part}

inputs:
- {domain: stream, dtype: '${ type }'}
outputs:
- {domain: message, id: spots}

asserts:
- ${ 375 <= sample_rate_hz <= 250e6 }
- ${ abs(centre_hz) + 152 <= sample_rate_hz / 2 }
- ${ type == 'complex' or centre_hz >= 152 }
- ${ dial_hz >= 0 }
- ${ 0 <= threads <= 64 }

templates:
  imports: from gnuradio import skystation
  make: >-
    skystation.wspr_receiver(${sample_rate_hz}, ${type.is_iq}, ${centre_hz}, ${dial_hz}, ${clock},
    ${threads})
  callbacks:
  - set_dial_hz(${dial_hz})

documentation: |-
  Decodes every WSPR transmission within 150 Hz of the band's centre, 118 s after each even UTC minute and at the end of the stream. Decoding has its own threads, so capture never waits. With Threads at 0 it takes one for each core, up to four.

  Input: IQ, or upper-sideband audio. With the radio on the dial frequency, the band's centre is 1500 Hz. For several bands in one wide stream, use one receiver for each, with a centre of dial + 1500 - the radio's frequency. Dial only labels the spots; 0 is unknown.

  Tags: rx_time in UTC places the slots, and a jump in it leaves a gap. Without it, choose the computer's clock for a sound card, or Start with a slot for a file.

  Output spots: dictionaries of message, type, call_sign, call_hash, locator, power_dbm, snr_db (in 2500 Hz), dt_s, freq_hz, freq_offset_hz, drift_hz, spread_hz, margin_bits, offset_s and time_s. WSPR Log prints and stores them.

file_format: 1
