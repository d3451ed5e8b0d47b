# A real gimbal under emulated optics. With no rotator at hand, Hamlib's dummy will do: rotctld -m 1 -T 127.0.0.1
# It cannot point below the horizon, so its peers stand above it.
version: 1
backbone: { id: bb, x: 2500, y: 2500, z: 120 }
nodes:
  - { id: near, x: 1300, y: 1600, z: 80, transceivers: 2 }
  - { id: far, x: 0, y: 0 }
hardware:
  far/gimbal-1: { via: rotctld, host: 127.0.0.1, port: 4533 }
