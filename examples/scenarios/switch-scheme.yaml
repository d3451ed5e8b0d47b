version: 1
name: An operator trades fairness for capacity by switching the scheme
testbed: ../paper.yaml
scheme: lmmf
timeline:
  - wait: 60
  - rain: { mmPerHour: 6.1, overSeconds: 20 }
  - wait: 40
  - within: { seconds: 100, served: 9, capacityGbps: 6 }
  - operator: { do: scheme, scheme: lmmcf }
  - within: { seconds: 120, served: 9, capacityGbps: 20/3 }
  - always: { seconds: 10, capacityGbps: 20/3 }
