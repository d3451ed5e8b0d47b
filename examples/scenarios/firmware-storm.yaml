# With --transport serial, the far terminal runs as C firmware. Without it, emulated units take its place.
version: 1
name: A terminal that runs as C firmware is re-pointed in a storm, and back after it
testbed: ../firmware.yaml
timeline:
  - within: { seconds: 40, routes: { all: direct }, capacityGbps: 2 }
  - wait: 5
  - rain: { mmPerHour: 10, overSeconds: 10 }
  - within: { seconds: 60, routes: { far: [near, bb] } }
  - operator: { do: stop }
  - within: { seconds: 1, beams: 0 }
  - operator: { do: resume }
  - rain: { mmPerHour: 0, overSeconds: 5 }
  - within: { seconds: 120, routes: { all: direct }, capacityGbps: 2 }
