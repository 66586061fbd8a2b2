# A station with a passing loop and a siding, on a single line. It is invented.
format: railhil-network
version: 1
name: Passing loop
tracks:
  - {name: Main, from_m: 0, to_m: 2000, limits: [{from_m: 0, limit_kmh: 80}]}
  - {name: Loop, from_m: 800, to_m: 1200, limits: [{from_m: 800, limit_kmh: 40}]}
  - {name: Siding, from_m: 1150, to_m: 1350, limits: [{from_m: 1150, limit_kmh: 25}]}
ends:
  - {name: West, track: Main, end: start, kind: open}
  - {name: East, track: Main, end: end, kind: open}
  - {name: Buffer, track: Siding, end: end}
points:
  - {name: P1, track: Main, at_m: 800, facing: up, branch: Loop}
  - {name: P2, track: Main, at_m: 1200, facing: down, branch: Loop}
  - {name: P3, track: Loop, at_m: 1150, facing: up, branch: Siding}
signals:
  - {name: A, track: Main, at_m: 600, facing: up}
  - {name: B1, track: Main, at_m: 1120, facing: up}
  - {name: B2, track: Loop, at_m: 1120, facing: up}
  - {name: C, track: Main, at_m: 1400, facing: down}
  - {name: D1, track: Main, at_m: 880, facing: down}
  - {name: D2, track: Loop, at_m: 880, facing: down}
  - {name: S, track: Siding, at_m: 1200, facing: down, kind: shunt}
joints:
  - {name: J1, track: Main, at_m: 600}
  - {name: J2, track: Main, at_m: 760}
  - {name: J3, track: Main, at_m: 880}
  - {name: J4, track: Main, at_m: 1120}
  - {name: J5, track: Main, at_m: 1240}
  - {name: J6, track: Main, at_m: 1400}
  - {name: J7, track: Loop, at_m: 880}
  - {name: J8, track: Loop, at_m: 1120}
  - {name: J9, track: Loop, at_m: 1165}
  - {name: J10, track: Siding, at_m: 1200}
sections:
  - {name: 1T, track: Main, at_m: 1000}
  - {name: 2T, track: Loop, at_m: 1000}
platforms:
  - {name: Platform 1, station: Halt, track: Main, from_m: 900, to_m: 1100}
  - {name: Platform 2, station: Halt, track: Loop, from_m: 900, to_m: 1100}
