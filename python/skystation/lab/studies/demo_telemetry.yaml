# The frames of the satellites in `skystation demo --web`.
byte_order: big
fields:
  - {type: u8, equals: 0x53}
  - {name: battery, type: u16, scale: 0.001, unit: V, low: 7.6, high: 8.4}
  - {name: solar_current, type: u16, unit: mA}
  - {name: battery_temperature, type: i16, scale: 0.01, unit: °C, low: 0, high: 40}
  - {name: panel_temperature, type: i8, unit: °C}
  - {name: spin_rate, type: f32, unit: °/s}
  - {name: uptime, type: u32, scale: 1/3600, unit: h}
  - {name: mode, type: u3, values: [safe, nominal, science]}
  - {name: heater, type: bool}
  - {type: u4}
