format: railhil-mapping
version: 1
dbc: mapping-1.dbc
encoding: utf-8
messages:
  - name: Inputs
    cycle_s: 0.2
    timeout_s: 0.8
    on_change: true
    id_step: 1
    first_number: 0
    protection: {profile: 5, data_id: 16, data_id_step: 1, offset: 0}
    signals:
      Dropped: {wire: Track.circuit_clear, scale: -1, offset: 1}
      Ahead: Track.clear_ahead
      Limit: {wire: Track.restriction_kmh, unit: km/h}
      Issue: 3
  - name: Code
    id_step: 1
    protection: {profile: 1, data_id: 32, mode: low}
    signals:
      Speed: BlockCode.signal_kmh
      Fall: BlockCode.downgrade_permille
      Free: {wire: BlockCode.occupied, values: {0: 1, 1: 0}}
      Stop: BlockCode.absolute_stop
  - name: Order
    id_step: 1
    signals:
      Speed: BlockRunning.running_kmh
      CoastAt: BlockRunning.coast_from_m
      Floor: BlockRunning.coast_floor_kmh
assume:
  BlockCode.block: number
