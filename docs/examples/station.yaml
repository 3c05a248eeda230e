callsign: N0CALL
station: -6.37, 106.63, 50
elements: lapan-tubsat.tle

radio:
  device: addr=192.168.10.2
  antenna: RX2
  gain_db: 20

satellites:
  - name: LAPAN-TUBSAT
    frequency_hz: 437.325M
    mode: afsk1200, fsk9600
    priority: 2
    min_elevation_deg: 5

wspr:
  dial_hz: 14.0956M
  radio:
    antenna: TX/RX

storage:
  folder: station-data
  keep: decoded
  max_recordings_gb: 50
