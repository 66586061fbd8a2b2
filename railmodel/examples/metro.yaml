# An invented line: it dives under a river, turns sharply through the old town and climbs a hill.
format: railhil-line
version: 1
name: Harbour line
stations:
  - {name: Harbour, stop_m: 0, junction: {kind: terminal}}
  - {name: Fish Market, stop_m: 1150}
  - {name: Riverside, stop_m: 2750}
  - {name: Old Town, stop_m: 3850}
  - {name: University, stop_m: 5300}
  - {name: Hilltop, stop_m: 6600, junction: {kind: terminal}}
limits:
  - {from_m: 0, limit_kmh: 80}
  - {from_m: 3250, limit_kmh: 45}
  - {from_m: 3400, limit_kmh: 80}
  - {from_m: 4350, limit_kmh: 65}
  - {from_m: 4700, limit_kmh: 80}
gradients:
  - {from_m: 0, gradient_permille: 0}
  - {from_m: 250, gradient_permille: -12}
  - {from_m: 850, gradient_permille: 0}
  - {from_m: 1250, gradient_permille: -32}
  - {from_m: 1750, gradient_permille: -3}
  - {from_m: 2050, gradient_permille: 30}
  - {from_m: 2550, gradient_permille: 2}
  - {from_m: 2900, gradient_permille: 8}
  - {from_m: 3600, gradient_permille: 0}
  - {from_m: 4000, gradient_permille: 18}
  - {from_m: 4900, gradient_permille: 3}
  - {from_m: 5450, gradient_permille: 33}
  - {from_m: 6200, gradient_permille: 0}
curves:
  - {from_m: 400, to_m: 700, radius_m: 600}
  - {from_m: 3250, to_m: 3400, radius_m: 150}
  - {from_m: 4350, to_m: 4700, radius_m: 300}
tunnels:
  - {from_m: 1300, to_m: 2500, air_factor: 1.8}
