# What the controller is told of bench.py: the map and a data sheet. optics.py has the truth.
version: 1
link:
  txPowerDbm: 3
  divergenceMrad: 2
  txApertureMm: 20
  rxApertureMm: 50
  ratesGbps: [1/2, 1]
  sensitivityDbm: { 1/2: -38, 1: -36 }
backbone: { id: bb, x: 0, y: 0 }
nodes:
  - { id: n1, x: 640, y: 480, z: 9 }
hardware:
  bb/gimbal-1: { via: serial, path: bb-gimbal }
  bb/transceiver-1: { via: serial, path: bb-transceiver }
  n1/gimbal-1: { via: serial, path: n1-gimbal }
  n1/transceiver-1: { via: serial, path: n1-transceiver }
