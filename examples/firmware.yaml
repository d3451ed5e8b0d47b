# A small network in which the far node's terminal runs as the C reference firmware.
# It needs make, a C compiler, arm-none-eabi-gcc and qemu-system-arm. Try: fso run examples/firmware.yaml
version: 1
backbone: { id: bb, x: 0, y: 0 }
nodes:
  - { id: near, x: 1200, y: 900, transceivers: 2 }
  - { id: far, x: 2500, y: 2500 }
hardware:
  far/gimbal-1: { via: firmware, target: qemu }
  far/transceiver-1: { via: firmware, target: host }
