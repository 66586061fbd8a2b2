# The FMUs on the bench: `railhil run PLAN --bench bench-fmu.yaml --fast`.
format: railhil-bench
version: 1
links:
  - name: cab
    type: fmu
    model: onboard.fmu
    trains: 1
  - name: rack
    type: fmu
    model: encoder.fmu
    blocks: all
