format: railhil-plan
version: 1
line:
  stations: [{name: West, stop_m: 0}, {name: East, stop_m: 900}]
  limits: [{from_m: 0, limit_kmh: 60}, {from_m: 850, limit_kmh: 40}]
train:
  length_m: 100
  empty_mass_t: 160
  loaded_mass_t: 230
  top_speed_kmh: 80
  traction: {max_force_kn: 250, max_power_kw: 2000}
  brakes: {service_ms2: 0.9, emergency_ms2: 1.2}
load: 0.5
dwell_s: 25
signalling:
  system: overlap
  codes_kmh: [60, 45, 0]
  overlap: 1
  code_change_s: 1.5
  good_brakes: {service_ms2: 1.0, emergency_ms2: 1.3}
legs:
  - blocks:
      - {end_m: 250, running_kmh: 60}
      - {end_m: 500, running_kmh: 60, civil_kmh: 60, coasting: {from_m: 50, floor_kmh: 40}}
      - {end_m: 720, running_kmh: 40}
      - {end_m: 915, running_kmh: 40, civil_kmh: 40}
