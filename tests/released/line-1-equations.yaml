format: railhil-line
version: 1
name: Broken chain
stations:
  - {name: A, stop_m: 0}
  - {name: B, stop_m: 1900}
limits:
  - {from_m: 0, limit_kmh: 80}
equations:
  - {back_m: 1000, ahead_m: 1100}
