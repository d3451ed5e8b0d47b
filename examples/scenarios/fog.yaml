version: 1
name: Dense fog drops every node, and all come back when it lifts
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, served: 9 }
  - fog: { visibilityKm: 0.05 }
  - within: { seconds: 2, routes: { all: dropped } }
  - wait: 60
  - fog: none
  - within: { seconds: 90, served: 9 }
