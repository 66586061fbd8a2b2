# Replace `emulated: true` with `port: /dev/ttyUSB0` to talk to the real rack.
format: railhil-bench
version: 1
links:
  - name: rack
    type: serial
    emulated: true
    baud: 19200
    blocks: 3-8
    framing: telegram.py:Telegrams
    mapping: mapping.yaml
