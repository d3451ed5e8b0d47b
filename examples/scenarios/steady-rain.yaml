version: 1
name: In 6.1 mm/h the fair scheme settles on 6 Gbps, and returns to 9 when the rain stops
testbed: ../paper.yaml
scheme: lmmf
timeline:
  - within: { seconds: 30, capacityGbps: 9 }
  - wait: 30 # clear air, in which the controller learns each receiver's error
  - rain: { mmPerHour: 6.1, overSeconds: 20 }
  - wait: 60
  - always: { seconds: 20, served: 9, capacityGbps: 6, routes: { n9: relayed } }
  - expect: { estimatedRainMmPerHour: { atLeast: 5.8, atMost: 6.4 } }
  - rain: 0
  - within: { seconds: 90, capacityGbps: 9 }
