format: railhil-exercise
version: 1
name: Staff ahead
role: dispatcher
briefing: Protect the staff when they call.
train: 1
to_station: East
duration_s: 600
calls:
  - {at_s: 5, says: Staff are working in block 3.}
answer:
  - {at_s: 6, action: {do: restrict_speed, block: 3, limit_kmh: 45}}
expect:
  - {name: Restrict block 3, at_s: 5, then: {signal: code_kmh, block: 3, below: 46}, within_s: 10}
