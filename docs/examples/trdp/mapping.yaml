# An invented unit with one lever, two brake channels, short pulse counters and life counters.
format: railhil-mapping
version: 1
dbc: datasets.dbc
messages:
  - name: Command
    id: 2001
    protection: {counter: Life}
    signals:
      Lever:
        formula: 100 * (Demands.traction - Demands.service_brake)
      Loop1: {wire: Demands.emergency_brake, invert: true}
      Loop2: {wire: Demands.emergency_brake, invert: true, agree_within_s: 0.1}
      DoorRelease: Demands.door_enable
      AtpBraking: Demands.intervening
      Reason: Demands.trip
    wires:
      Demands.traction: max(Lever, 0) / 100
      Demands.service_brake: max(-Lever, 0) / 100
  - name: Odometry
    id: 1001
    protection: {counter: Life}
    signals:
      Speed1: {formula: abs(WheelA.speed_ms) * 3.6}
      Reverse1: {formula: WheelA.speed_ms < 0}
      Pulses1: WheelA.odometer_m
      Speed2: {formula: abs(WheelB.speed_ms) * 3.6}
      Reverse2: {formula: WheelB.speed_ms < 0}
      Pulses2: WheelB.odometer_m
    wires:
      WheelA.speed_ms: (-Speed1 if Reverse1 else Speed1) / 3.6
      WheelB.speed_ms: (-Speed2 if Reverse2 else Speed2) / 3.6
  - name: Track
    id: 1002
    protection: {counter: Life}
    signals:
      Circuit: TrainCode.block
      Code: TrainCode.signal_kmh
      Fall: TrainCode.downgrade_permille
      Permissive: {wire: TrainCode.absolute_stop, invert: true}
      Target: TrainRunning.running_kmh
      CoastAt: TrainRunning.coast_from_m
      CoastFloor: TrainRunning.coast_floor_kmh
      ToStop: Marker.stop_distance_m
      SeenAt: Marker.odometer_m
      Station: Stop.station
      StationFall: Stop.downgrade_permille
      Dwell: Stop.dwell_s
  - name: Desk
    id: 1003
    protection: {counter: Life}
    signals:
      KeyOn: Cab.active
      DoorsLocked: Cab.doors_closed
      Hold: Cab.hold
      Skip: Cab.skip
      Reset: Cab.reset
  - name: StartUp
    id: 1000
    send: until_heard
    signals: {Cars: 6}
