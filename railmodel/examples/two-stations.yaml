# The worked example of Ke Bwo-Ren's study (NSC 95-2218-E-235-001, 2007).
format: railhil-line
version: 1
name: Two stations
stations:
  - {name: A, stop_m: -15}
  - {name: B, stop_m: 1870}
limits:
  - {from_m: 0, limit_kmh: 65}
  - {from_m: 400, limit_kmh: 75}
  - {from_m: 600, limit_kmh: 80}
  - {from_m: 800, limit_kmh: 65}
  - {from_m: 1200, limit_kmh: 80}
gradients:  # their order is assumed: the study's figure is damaged
  - {from_m: 0, gradient_permille: 10}
  - {from_m: 300, gradient_permille: -7.5}
  - {from_m: 600, gradient_permille: 15}
  - {from_m: 700, gradient_permille: -8}
  - {from_m: 720, gradient_permille: 5}
  - {from_m: 927, gradient_permille: -5}
  - {from_m: 1328, gradient_permille: -10}
  - {from_m: 1528, gradient_permille: -5}
end_m: 1885
