version: 1
name: A stop shuts every beam within 100 ms, and outlives a restart of the controller
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, served: 9 }
  - operator: stop
  - within: { seconds: 0.1, beams: 0 }
  - fault: { kind: kill-controller, seconds: 3 }
  - always: { seconds: 12, beams: 0 }
  - expect: { mode: stopped }
  - operator: resume
  - within: { seconds: 30, served: 9 }
