# With --transport serial, the far terminal rides on rotctld. Without it, an emulated gimbal takes its place.
version: 1
name: A terminal on a real rotator is re-pointed in rain
testbed: ../rotator.yaml
timeline:
  - within: { seconds: 120, routes: { all: direct }, capacityGbps: 2 }
  - wait: 5
  - rain: { mmPerHour: 10, overSeconds: 10 }
  - within: { seconds: 120, routes: { far: [near, bb] } }
  # Steps of 0.01° make each peaking cost 4 dB for a moment.
  - always: { seconds: 15, graceSeconds: 3, served: 2 }
