version: 1
name: A mount that is knocked out of line is found again
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, capacityGbps: 9 }
  - fault: { kind: knock, target: n8/gimbal-1, mrad: 6 }
  - within: { seconds: 2, routes: { n8: dropped } }
  - within: { seconds: 120, served: 9 }
