version: 1
name: A unit that is unplugged is noticed within 2 s, and taken back when it returns
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, served: 9 }
  - always: { served: 9, graceSeconds: 0.5 } # a locked link carries on without its controller
  - fault: { kind: unplug, target: n5/gimbal-1 }
  - within: { seconds: 2, event: { kind: unit-lost, subject: n5/gimbal-1 } }
  - wait: 5
  - heal: all
  - within: { seconds: 5, units: { all: ready } }
