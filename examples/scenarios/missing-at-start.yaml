version: 1
name: A testbed starts with a node's units missing, and says which
testbed: ../paper.yaml
timeline:
  - fault: { kind: unplug, target: n7 }
  - within: { seconds: 5, event: { kind: unit-missing, subject: n7/transceiver-1 } }
  - within: { seconds: 30, served: 8, routes: { n7: dropped }, units: { n7: missing } }
  - heal: all
  - within: { seconds: 40, served: 9 }
