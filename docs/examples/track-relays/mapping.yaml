# Block 3 has the addresses that are written here, and each further block the next ones.
format: railhil-mapping
version: 1
messages:
  - name: TrackRelay
    first_number: 3
    address_step: 1
    signals:
      Picked: {coil: 0, wire: Track.circuit_clear}
  - name: LineCircuits
    first_number: 3
    address_step: 2
    signals:
      Ahead: {holding_register: 0, wire: Track.clear_ahead}
      Restriction: {holding_register: 1, wire: Track.restriction_kmh, factor: 0.01, unit: km/h}
  - name: CodeRelays
    first_number: 3
    address_step: 5
    signals:
      Clear: {discrete_input: 0, wire: BlockCode.occupied, invert: true, debounce_s: 0.02}
      Permissive: {discrete_input: 1, wire: BlockCode.absolute_stop, invert: true, debounce_s: 0.02}
      A: {discrete_input: 2, debounce_s: 0.02}
      B: {discrete_input: 3, debounce_s: 0.02}
      C: {discrete_input: 4, debounce_s: 0.02}
    wires:
      BlockCode.signal_kmh:
        pattern: [A, B, C]
        values: {0 0 0: 0, 0 0 1: 47.81, 0 1 0: 62.96, 0 1 1: 72.82, 1 0 0: 80}
  - name: Telegram
    first_number: 3
    address_step: 4
    cycle_s: 0.4
    signals:
      Fall: {input_register: 0, wire: BlockCode.downgrade_permille, unit: permille}
      Running: {input_register: 1, wire: BlockRunning.running_kmh, factor: 0.01, unit: km/h}
      CoastFrom: {input_register: 2, wire: BlockRunning.coast_from_m, unit: m}
      CoastFloor: {input_register: 3, wire: BlockRunning.coast_floor_kmh, factor: 0.1, unit: km/h}
assume:
  BlockCode.block: number
