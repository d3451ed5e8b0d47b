version: 1
name: From cold, every node is served directly within 30 s
testbed: ../paper.yaml
timeline:
  - expect: { beams: 0, served: 0 }
  - within: { seconds: 30, routes: { all: direct }, ratesGbps: { all: 1 } }
  - always: { seconds: 10, capacityGbps: 9 }
