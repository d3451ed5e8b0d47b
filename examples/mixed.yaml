# A campus with unlike terminals, placed by latitude and longitude.
version: 1
link:
  rainModel: { k: 1.29, alpha: 0.64 }
backbone: { id: bb, lat: 52.5200, lon: 13.4050, z: 30, link: { txPowerDbm: -10, rxApertureMm: 250 } }
nodes:
  - { id: library, lat: 52.5260, lon: 13.4150, z: 18, transceivers: 2 }
  - { id: tower, lat: 52.5150, lon: 13.4200, z: 45, transceivers: 2, link: { divergenceMrad: 0.6 } }
  - id: annex
    lat: 52.5330
    lon: 13.4300
    link: { rxApertureMm: 100, ratesGbps: [1/2, 1], sensitivityDbm: { 1/2: -43, 1: -40 } }
  - { id: field, lat: 52.5100, lon: 13.4420, link: { txPowerDbm: -19, ratesGbps: [1/4, 1/2] } }
