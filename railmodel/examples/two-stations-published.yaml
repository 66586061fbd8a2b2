# The plan that Ke Bwo-Ren's study gives for its worked example, with example:c371 as the train.
format: railhil-plan
version: 1
line:
  format: railhil-line
  version: 1
  name: Two stations
  stations:
  - {name: A, stop_m: -15.0}
  - {name: B, stop_m: 1870.0}
  limits:
  - {from_m: 0.0, limit_kmh: 65.0}
  - {from_m: 400.0, limit_kmh: 75.0}
  - {from_m: 600.0, limit_kmh: 80.0}
  - {from_m: 800.0, limit_kmh: 65.0}
  - {from_m: 1200.0, limit_kmh: 80.0}
  gradients:
  - {from_m: 0.0, gradient_permille: 10.0}
  - {from_m: 300.0, gradient_permille: -7.5}
  - {from_m: 600.0, gradient_permille: 15.0}
  - {from_m: 700.0, gradient_permille: -8.0}
  - {from_m: 720.0, gradient_permille: 5.0}
  - {from_m: 927.0, gradient_permille: -5.0}
  - {from_m: 1328.0, gradient_permille: -10.0}
  - {from_m: 1528.0, gradient_permille: -5.0}
  curves: []
  tunnels: []
  end_m: 1885.0
train:
  format: railhil-train
  version: 1
  name: Taipei Metro C371
  length_m: 141.0
  cars: 6
  empty_mass_t: 228.2
  loaded_mass_t: 343.0
  rotating_factor: 1.09
  top_speed_kmh: 80.0
  traction:
    max_force_kn: 374.0
    max_power_kw: 2800.0
    effort: []
    max_acceleration_ms2: 1.0
    driven_share: 0.667
    efficiency: 0.85
    lag_s: 0.3
  brakes: {service_ms2: 1.0, emergency_ms2: 1.3, service_lag_s: 0.4, emergency_lag_s: 0.3}
  regeneration: {efficiency: 0.8, min_speed_kmh: 5.0}
  adhesion: 0.2
  auxiliary_kw: 120.0
load: 1.0
dwell_s: 30.0
signalling:
  codes_kmh: [80.0, 72.82, 62.96, 47.81, 0.0]
  overlap: 1
  code_change_s: 1.0
legs:
- blocks:
  - {end_m: 186.5, running_kmh: 47.81}
  - {end_m: 424.8, running_kmh: 47.81}
  - {end_m: 662.4, running_kmh: 62.96}
  - {end_m: 842.4, running_kmh: 47.81}
  - {end_m: 1008.8, running_kmh: 47.81}
  - {end_m: 1190.4, running_kmh: 62.96}
  - {end_m: 1371.1, running_kmh: 62.96}
  - {end_m: 1540.5, running_kmh: 62.96}
  - {end_m: 1714.0, running_kmh: 62.96}
  - {end_m: 1885.0, running_kmh: 62.96}
