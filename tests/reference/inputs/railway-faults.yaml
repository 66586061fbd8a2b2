# Orders and faults of the track and of junctions, one after another.
format: railhil-scenario
version: 1
duration_s: 1100
trains:
  - {start_s: 0, trips: 2}
  - {start_s: 60, trips: 2}
  - {start_s: 150, trips: 2}
  - {start_s: 0, from_station: Halt, trips: 3}
events:
  - {at_s: 20, for_s: 40, action: {do: restrict_speed, block: 3, limit_kmh: 30}}
  - {at_s: 70, for_s: 50, action: {do: jammed_points, points: Loop P1}}
  - {at_s: 100, for_s: 150, action: {do: hold, train: 1}}
  - {at_s: 130, for_s: 20, action: {do: platform_stop, station: Loop}}
  - {at_s: 200, for_s: 30, action: {do: stuck_code, block: Loop}}
  - {at_s: 260, for_s: 90, action: {do: false_occupancy, block: Halt}}
  - {at_s: 360, action: {do: reset_section, block: Halt}}
  - {at_s: 380, for_s: 25, action: {do: lost_detection, points: East P1}}
  - {at_s: 420, for_s: 15, action: {do: wind_alarm}}
  - {at_s: 450, for_s: 40, action: {do: missing_marker, station: East, marker: 2}}
  - {at_s: 520, for_s: 10, action: {do: wrong_code, block: Loop, code_kmh: 0}}
  - {at_s: 600, for_s: 10, action: {do: earthquake_alarm}}
  - {at_s: 700, for_s: 15, action: {do: dead_encoder, block: 5}}
  - {at_s: 760, for_s: 15, action: {do: swapped_wiring, block: 8}}
  - {at_s: 800, for_s: 30, action: {do: loss_of_shunt, block: East}}
  - {at_s: 900, for_s: 30, action: {do: broken_rail, block: 14}}
