# Encoders that read track relays and drive code relays.
format: railhil-bench
version: 1
links:
  - name: relay room
    type: modbus
    role: master
    blocks: 3-8
    mapping: mapping.yaml
    emulated: true       # for a real module: port: /dev/ttyUSB0, baud: 115200, parity: even
