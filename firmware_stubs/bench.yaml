# The host build on the bench: `make`, then `railhil run PLAN --bench bench.yaml --fast`.
# For a real-time run, take out each `lock_step` and `--lock-step`, and leave out `--fast`.
format: railhil-bench
version: 1
links:
  - name: cab
    type: serial
    port: stdio
    trains: 1
    lock_step: true
    command: [./build/host/onboard, --serial, "{port}", --lock-step]
  - name: cabinet
    type: can
    interface: slcan
    channel: stdio
    blocks: 2-4
    lock_step: true
    command: [./build/host/encoder, --slcan, "{port}", --serve, 2-4, --lock-step]
