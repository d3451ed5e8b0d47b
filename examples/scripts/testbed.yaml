# Two terminals whose parts are Python scripts, over a pretend bench. docs/scripts.md explains them.
version: 1
link:
  txPowerDbm: -3
  divergenceMrad: 2
  ratesGbps: [1]
  sensitivityDbm: { 1: -32 }
backbone: { id: bb, x: 0, y: 0 }
nodes:
  - { id: n1, x: 200, y: 0 }
hardware:
  bb/gimbal-1: { via: script, file: gimbal.py, args: [A] }
  bb/transceiver-1: { via: script, file: transceiver.py, args: [A] }
  n1/gimbal-1: { via: script, file: gimbal.py, args: [B] }
  n1/transceiver-1: { via: script, file: transceiver.py, args: [B] }
