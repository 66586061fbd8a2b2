format: railhil-scenario
version: 1
name: A door opens
seed: 7
step_s: 0.02
duration_s: 50
normal_running: false
trains:
  - {start_s: 0, from_station: 1, load: 0.5, wheel_wear: 0.02, brake_share: 1.05, lag_share: 0.9}
events:
  - {at_s: 1, action: {do: restrict_speed, block: 4, limit_kmh: 30}, for_s: 5}
  - {name: door, at_m: 100, train: 1, delay_s: 1, action: {do: door_open, train: 1}}
expect:
  - name: brakes
    when: {signal: doors_open, train: 1}
    then: {signal: emergency_brake, train: 1}
    within_s: 1
  - {name: is seen, after: door, violation: moving_with_doors_open}
  - {name: stands, after: door, delay_s: 20, always: {signal: standing, train: 1}, for_s: 5}
  - {name: keeps its speed, never: {signal: speed_kmh, train: 1, above: 65}}
tolerate: [doors_open_off_platform]
