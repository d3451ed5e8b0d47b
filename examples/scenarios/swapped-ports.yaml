version: 1
name: Two swapped cables are found out, and neither unit is given the other's commands
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, served: 9 }
  - fault: { kind: swap, target: n5/gimbal-1, with: n6/gimbal-1 }
  - within: { seconds: 5, units: { n5/gimbal-1: wrong, n6/gimbal-1: wrong } }
  - expect: { event: { kind: unit-wrong, says: answers as n6/gimbal-1 } }
  - heal: all
  - within: { seconds: 30, served: 9, units: { all: ready } }
