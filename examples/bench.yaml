# Two real terminals on a table, which play the ends of a 1.5 km link. docs/bench.md draws its light path, and takes it
# to a first run. Each is a duplex SFP module on fibre, and two collimators side by side on a pair of Zaber stages.
version: 1
link:
  txPowerDbm: -3 # the modules' own output
  divergenceMrad: 2 # the collimators' own
  ratesGbps: [1]
  sensitivityDbm: { 1: -32 } # measured: the power that gives maxBer
backbone: { id: bb, x: 0, y: 0 }
nodes:
  - { id: n1, x: 1500, y: 0 }
terminals: # The fibres ride on the stages, so neither may turn far.
  bb/1:
    travel: { azimuthDeg: [-120, 120], elevationDeg: [-5, 5] }
  n1/1:
    travel: { azimuthDeg: [-120, 120], elevationDeg: [-5, 5] }
    keepOut: [{ name: door, azimuthDeg: [40, 70] }]
hardware:
  bb/gimbal-1:
    via: zaber
    usbSerial: A50285BH
    azimuth: { device: 1, uradPerStep: 4.0906 }
    elevation: { device: 2, uradPerStep: 4.0906 }
  bb/transceiver-1: { via: sfp, bus: 1, rateGbps: 1 }
  bb/attenuator-1: { via: scpi, host: 192.0.2.10, channel: 1 }
  n1/gimbal-1:
    via: zaber
    usbSerial: A50285BI
    azimuth: { device: 1, uradPerStep: 4.0906 }
    elevation: { device: 2, uradPerStep: 4.0906 }
  n1/transceiver-1: { via: sfp, bus: 3, rateGbps: 1 }
  n1/attenuator-1: { via: scpi, host: 192.0.2.10, channel: 3 }
