format: railhil-line
version: 1
name: Shuttle
stations:
  - name: North
    stop_m: -100
    junction:
      kind: terminal
      points_m: 90
      turnout_kmh: 50
      overrun_m: 110
      throw_s: 6
      release_s: 70
      turnback_s: 80
      routes:
        - {move: arrive, platform: 1, points: {P1: normal, P2: normal}, sections: [P1T, P2T]}
        - {move: arrive, platform: 2, points: {P1: reverse, P3: reverse}, sections: [P1T, diamond, P3T]}
        - {move: depart, platform: 1, points: {P2: reverse, P4: reverse}, sections: [P2T, diamond, P4T]}
        - {move: depart, platform: 2, points: {P3: normal, P4: normal}, sections: [P3T, P4T]}
  - {name: Centre, stop_m: 1200, dwell_s: 20, junction: {kind: loop}}
  - {name: South, stop_m: 2500, junction: {kind: terminal}}
limits:
  - {from_m: 0, limit_kmh: 80}
  - {from_m: 1600, limit_kmh: 65}
gradients:
  - {from_m: 200, gradient_permille: -10}
  - {from_m: 700, gradient_permille: 2}
curves:
  - {from_m: 1600, to_m: 1800, radius_m: 400}
tunnels:
  - {from_m: 300, to_m: 800, air_factor: 1.5}
end_m: 2600
