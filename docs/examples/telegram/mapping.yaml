# An invented encoder. Block n hears telegram 0x100 + n and answers with 0x200 + n.
format: railhil-mapping
version: 1
dbc: encoder.dbc
messages:
  - name: Relays
    id_step: 1
    first_number: 0
    signals:
      TrackRelay: Track.circuit_clear
      Ahead: Track.clear_ahead
      Limit: Track.restriction_kmh
  - name: Output
    id_step: 1
    first_number: 0
    signals:
      Code: BlockCode.signal_kmh
      Fall: BlockCode.downgrade_permille
      Occupied: BlockCode.occupied
      AbsoluteStop: BlockCode.absolute_stop
      Running: BlockRunning.running_kmh
      CoastAt: BlockRunning.coast_from_m
      CoastFloor: BlockRunning.coast_floor_kmh
assume:
  BlockCode.block: number
