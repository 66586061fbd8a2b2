format: railhil-train
version: 1
name: Four cars
length_m: 100
cars: 4
empty_mass_t: 160
loaded_mass_t: 230
rotating_factor: 1.08
top_speed_kmh: 80
traction:
  max_force_kn: 250
  max_power_kw: 2000
  effort: [{speed_kmh: 0, force_kn: 250}, {speed_kmh: 80, force_kn: 100}]
  max_acceleration_ms2: 0.95
  driven_share: 0.75
  efficiency: 0.87
  lag_s: 0.25
brakes: {service_ms2: 0.9, emergency_ms2: 1.2, service_lag_s: 0.35, emergency_lag_s: 0.25}
regeneration: {efficiency: 0.8, max_force_kn: 200, max_power_kw: 2200, min_speed_kmh: 6}
resistance: {a_n: 3000, b_n_per_kmh: 35, c_n_per_kmh2: 0.5, starting_kgf_per_t: 3}
adhesion: 0.22
auxiliary_kw: 80
