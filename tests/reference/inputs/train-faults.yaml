# A flying start, faults of the train, a forced wire, a link fault and the ATP cut-out.
format: railhil-scenario
version: 1
duration_s: 330
trains:
  - {start_s: 0, at_m: 500, speed_kmh: 40}
  - {start_s: 70}
events:
  - {at_s: 5, for_s: 5, action: {do: failed_sensor, train: 1, sensor: b, reads: frozen}}
  - {at_s: 30, action: {do: cab, train: 1, reset: true}}
  - {at_s: 40, for_s: 20, action: {do: weak_brakes, train: 1, share: 0.9}}
  - {at_s: 80, for_s: 6, action: {do: low_adhesion, train: 2}}
  - {at_s: 110, action: {do: cab, train: 2, reset: true}}
  - {at_s: 125, for_s: 8, action: {do: force_wire, train: 2, wire: Demands.traction, value: 0, ramp_s: 2}}
  - {at_s: 135, for_s: 8, action: {do: force_wire, block: 5, wire: BlockCode.signal_kmh, value: 0}}
  - {at_s: 140, for_s: 8, action: {do: force_wire, train: 2, wire: Cab.hold, value: 1}}
  - {at_s: 160, action: {do: reboot, train: 2}}
  - {at_s: 200, action: {do: cab, train: 2, mode: cut_out, handle: 0.5, vigilance: true}}
  - {at_s: 230, for_s: 2, action: {do: door_open, train: 2}}
  - {at_s: 260, for_s: 5, action: {do: link_deletion, block: 9}}
expect:
  - {name: keeps its speed, never: {signal: speed_kmh, train: 1, above: 85}}
