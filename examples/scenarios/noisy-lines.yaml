version: 1
name: The links come up over lines that lose, corrupt, repeat and split frames
testbed: ../paper.yaml
timeline:
  - fault: { kind: loss, target: all, fraction: 0.02 }
  - fault: { kind: corruption, target: all, fraction: 0.02 }
  - fault: { kind: duplication, target: all, fraction: 0.1 }
  - fault: { kind: split-frames, target: all, fraction: 0.1 }
  - within: { seconds: 60, capacityGbps: 9 }
  - always: { seconds: 20, served: 9, graceSeconds: 1 }
