# An onboard unit on train Ethernet.
format: railhil-bench
version: 1
links:
  - name: consist
    type: udp
    header: trdp
    trains: 1
    mapping: mapping.yaml
    emulated: true       # for a real unit: listen: 10.0.0.1, remote: 10.0.0.20
