# A testbed: the network that is modelled, and which of its units are real. As it stands, all are emulated.
# `fso check` validates this file. A key that is left out has the value shown here.
version: 1

link:
  wavelengthNm: 1550
  txPowerDbm: -15
  backgroundDbm: -52
  divergenceMrad: 1
  txApertureMm: 40
  rxApertureMm: 200
  ratesGbps: [1/4, 1/3, 1/2, 2/3, 3/4, 1] # fractions or numbers
  maxBer: 1e-4
  rainModel: japan # or france
  # A real receiver: for each rate, the power in dBm that gives maxBer. It takes the place of the photon-counting model.
  # sensitivityDbm: { 1/4: -38, 1/3: -37, 1/2: -36, 2/3: -35, 3/4: -34.5, 1: -34 }
# Metres east (x), north (y) and up (z). A node with two transceivers can relay for another.
backbone: { id: bb, x: 0, y: 0 }
nodes:
  - { id: n1, x: 1200, y: 900, z: 15, transceivers: 2 }
  - { id: n2, x: 2500, y: 2500, z: 20 }

# What stands between two places.
# paths:
#   - { between: [bb, n1], extraLossDb: 3 }
#   - { between: [n1, n2], blocked: false }

# Where a terminal may point, in the angles of its own gimbal. Terminals have names like n2/1.
# terminals:
#   n2/1:
#     travel: { azimuthDeg: [-170, 170], elevationDeg: [-10, 10] }
#     keepOut: [{ name: door, azimuthDeg: [20, 40] }]

# One line for each unit that is not emulated. `fso scan` lists the serial ports.
# hardware:
#   n1/gimbal-1: { via: serial, path: /dev/ttyUSB0 } # your own firmware
#   n1/gimbal-2: { via: firmware, target: host } # the reference firmware, on an emulated mount
#   n2/gimbal-1: { via: rotctld, host: 127.0.0.1, port: 4533 } # a rotator under emulated optics
#   bb/gimbal-1: { via: script, file: gimbal.py, args: [A] } # `fso init --script gimbal` writes one
#   bb/transceiver-1: { via: sfp, bus: 1, rateGbps: 1 } # links only to another real transceiver
#   bb/attenuator-1: { via: scpi, host: 192.0.2.10, channel: 1 } # gives real optics the emulated weather
