version: 1
name: A controller that is killed and started again adopts the links without breaking one
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, capacityGbps: 9 }
  - wait: 5
  - always: { capacityGbps: 9 }
  - fault: { kind: kill-controller, seconds: 5 }
  - within: { seconds: 15, mode: automatic, event: { kind: link-adopted } }
  - wait: 10
