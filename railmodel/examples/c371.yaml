# Taipei Metro C371. Figures marked "assumed" are in no published source.
format: railhil-train
version: 1
name: Taipei Metro C371
length_m: 141
cars: 6
empty_mass_t: 228.2
loaded_mass_t: 343        # assumed: 1914 passengers at 60 kg
rotating_factor: 1.09     # assumed: the handbook's value for electric units
top_speed_kmh: 80
traction:
  max_force_kn: 374       # assumed
  max_power_kw: 2800
  max_acceleration_ms2: 1.0
  driven_share: 0.667     # assumed: four motor cars of six
  efficiency: 0.85        # assumed
  lag_s: 0.3              # assumed
brakes:
  service_ms2: 1.0
  emergency_ms2: 1.3
  service_lag_s: 0.4      # assumed
  emergency_lag_s: 0.3    # assumed
regeneration:
  efficiency: 0.8         # assumed
adhesion: 0.2             # assumed
auxiliary_kw: 120         # assumed
# With no `resistance`, the handbook's formula for electric units applies (assumed).
