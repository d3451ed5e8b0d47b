# The nine-node network of Ghazy, Selmy and Shalaby (PHOTOPTICS 2016), fully emulated.
version: 1
link:
  wavelengthNm: 1550
  txPowerDbm: -15
  backgroundDbm: -52
  divergenceMrad: 1
  txApertureMm: 40
  rxApertureMm: 200
  ratesGbps: [1/4, 1/3, 1/2, 2/3, 3/4, 1]
  maxBer: 1e-4
  rainModel: japan
backbone: { id: bb, x: 0, y: 0, transceivers: 9 } # metres east and north
nodes:
  - { id: n1, x: 500, y: 500, transceivers: 2 }
  - { id: n2, x: 1500, y: 500, transceivers: 2 }
  - { id: n3, x: 500, y: 1500, transceivers: 2 }
  - { id: n4, x: 1500, y: 1500, transceivers: 2 }
  - { id: n5, x: 2500, y: 500 }
  - { id: n6, x: 500, y: 2500 }
  - { id: n7, x: 2500, y: 1500 }
  - { id: n8, x: 1500, y: 2500 }
  - { id: n9, x: 2500, y: 2500 }
