# A scenario: things done to a testbed, and things expected of it, in order.
# `fso test` runs it in virtual time. With `--transport serial` it runs in real time, on the testbed's hardware.
version: 1
name: The far node is relayed through a shower, and a stop shuts every beam
testbed: testbed.yaml
timeline:
  # From cold, each node finds the backbone.
  - within: { seconds: 60, routes: { all: direct } }

  # Rain breaks the long path, so n2 turns to n1.
  - rain: { mmPerHour: 10, overSeconds: 20 }
  - within: { seconds: 90, routes: { n1: direct, n2: [n1, bb] } }

  # It turns back once the rain is over.
  - rain: { mmPerHour: 0, overSeconds: 20 }
  - within: { seconds: 180, routes: { all: direct }, capacityGbps: 2 }

  - operator: { do: stop }
  - within: { seconds: 1, beams: 0 }
