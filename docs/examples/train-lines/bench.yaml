# One onboard unit on two links: CAN in the bench's own protocol, and train lines on an I/O module.
format: railhil-bench
version: 1
links:
  - name: bus
    type: can
    trains: 1
    emulated: true       # for a real unit: interface: socketcan, channel: can0
  - name: train lines
    type: modbus
    role: master
    trains: 1
    mapping: mapping.yaml
    emulated: true       # for a real module: remote: 192.168.1.20:502
