# An invented onboard unit: big-endian, extended identifiers, its own scaling, and E2E.
format: railhil-mapping
version: 1
dbc: acme.dbc
messages:
  - name: ATC_Command
    protection: {profile: 5, data_id: 0x0A10}
    signals:
      Power: Demands.traction
      Brake: Demands.service_brake
      LoopClosed: {wire: Demands.emergency_brake, values: {0: 1, 1: 0}}
      DoorRelease: Demands.door_enable
      AtpBraking: Demands.intervening
      Reason: Demands.trip
  - name: Tacho1
    protection: {profile: 11, data_id: 0x0A20}
    signals: {Speed: WheelA.speed_ms, Distance: WheelA.odometer_m}
  - name: Tacho2
    protection: {profile: 11, data_id: 0x0A21}
    signals: {Speed: WheelB.speed_ms, Distance: WheelB.odometer_m}
  - name: TrackCode
    protection: {profile: 1, data_id: 0x0A22}
    signals:
      Aspect:
        wire: TrainCode.signal_kmh
        values: {Stop: 0, Low: 47.81, Medium: 62.96, High: 72.82, Line: 80}
      Permissive: {wire: TrainCode.absolute_stop, scale: -1, offset: 1}
      Circuit: TrainCode.block
      Fall: TrainCode.downgrade_permille
  - name: AtoOrder
    protection: {profile: 1, data_id: 0x0A23}
    signals:
      Target: TrainRunning.running_kmh
      CoastAt: TrainRunning.coast_from_m
      CoastFloor: TrainRunning.coast_floor_kmh
  - name: Balise
    cycle_s: 0.25
    protection: {profile: 1, data_id: 0x0A24}
    signals: {ToStop: Marker.stop_distance_m, SeenAt: Marker.odometer_m}
  - name: Platform
    protection: {profile: 1, data_id: 0x0A25}
    signals: {Station: Stop.station, Fall: Stop.downgrade_permille, Dwell: Stop.dwell_s}
  - name: Desk
    protection: {profile: 1, data_id: 0x0A26}
    signals:
      KeyOn: Cab.active
      DoorsLocked: Cab.doors_closed
      Hold: Cab.hold
      Skip: Cab.skip
      Reset: Cab.reset
      Cars: 6
      Voltage: 750
