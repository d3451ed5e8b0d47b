version: 1
name: A node behind a crane is relayed, and goes direct again when the crane has gone
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, capacityGbps: 9 }
  - fault: { kind: crane, target: bb-n9, seconds: 120 }
  - within: { seconds: 60, served: 9, routes: { n9: relayed } }
  - within: { seconds: 300, routes: { n9: direct }, capacityGbps: 9 }
