version: 1
name: A shower that crosses the network with the wind costs little of the ideal service
testbed: ../paper.yaml
weather:
  # Made up. A rain record's path can stand here in its place.
  rain: { stepSeconds: 60, mmPerHour: [0, 2, 5, 8, 12, 9, 6, 3, 1, 0, 0, 0] }
  wind: { metresPerSecond: 10, fromDegrees: 270 }
timeline:
  - wait: weather
  - expect:
      score:
        gigabitsPercent: { atLeast: 90 }
        nodeSecondsPercent: { atLeast: 90 }
