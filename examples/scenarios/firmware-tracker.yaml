# With --transport serial, the node's transceiver runs as C firmware. Without it, an emulated unit takes its place.
# The beam is 0.2 mrad wide and the masts sway by 0.5 mrad, so only the angle sensor and the mirror can hold this link.
version: 1
name: A tracking transceiver that runs as C firmware holds a narrow beam on a swaying mast
testbed:
  version: 1
  link: { divergenceMrad: 0.2, txPowerDbm: -28 }
  backbone: { id: bb, x: 0, y: 0 }
  nodes:
    - { id: n1, x: 500, y: 500 }
  emulation:
    tracker: { viewMrad: 10, beaconMrad: 10, fineMrad: 2 }
    mount: { errorMrad: 3 }
    weather: { swayUrad: 500 }
  hardware:
    n1/transceiver-1: { via: firmware, target: host }
timeline:
  - within: { seconds: 20, capacityGbps: 1 }
  - always: { seconds: 8, served: 1 }
  - operator: { do: stop }
  - within: { seconds: 1, beams: 0 }
  - operator: { do: resume }
  - within: { seconds: 20, served: 1 }
