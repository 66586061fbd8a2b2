format: railhil-bench
version: 1
max_lag_s: 0.2
links:
  - name: cab
    type: can
    interface: socketcan
    channel: can0
    bitrate: 250000
    fd: true
    data_bitrate: 2000000
    options: {receive_own_messages: false}
    trains: "1"
  - name: rack
    type: serial
    port: /dev/ttyUSB0
    baud: 19200
    blocks: 3-4, 6
    mapping: mapping-1.yaml
    framing: telegram.py:Telegrams
  - name: points
    type: serial
    port: pty
    points: all
    command: [./points, "{port}"]
    lock_step: true
    start_timeout_s: 30
  - {name: spare, type: can, emulated: true, trains: "2"}
