# The contacts and the tacho of an onboard unit. De-energised, each one is on the safe side.
format: railhil-mapping
version: 1
messages:
  - name: FromUnit
    signals:
      LoopA: {discrete_input: 0, wire: Demands.emergency_brake, invert: true, debounce_s: 0.01}
      LoopB:
        discrete_input: 1
        wire: Demands.emergency_brake
        invert: true
        debounce_s: 0.01
        agree_within_s: 0.1
      DoorRelease: {discrete_input: 2, wire: Demands.door_enable}
  - name: Desk
    signals:
      KeyOn: {coil: 0, wire: Cab.active}
      DoorsLocked: {coil: 1, wire: Cab.doors_closed}
  - name: Tacho
    signals:
      # One count is 0.1 Hz, and one pulse is 26.4 mm.
      Frequency: {holding_register: 0, type: int16, factor: 0.1, wire: WheelB.speed_ms, scale: 0.0264}
