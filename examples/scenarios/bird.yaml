version: 1
name: A bird in the beam causes no re-pointing
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, capacityGbps: 9 }
  - wait: 10
  - never: { event: { kind: repoint } } # with no seconds, it holds to the end
  - fault: { kind: bird, target: bb-n9, seconds: 1 }
  - expect: { routes: { n9: dropped } }
  - within: { seconds: 5, routes: { n9: direct } }
  - wait: 15
