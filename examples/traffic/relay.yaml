# yaml-language-server: $schema=../../schemas/scenario.schema.json
version: 1
name: Packets follow a node to its relay, and outlast a router and the controller
testbed:
  version: 1
  backbone: { id: bb, x: 0, y: 0 }
  nodes:
    - { id: near, x: 1500, y: 1000, transceivers: 2 }
    - { id: far, x: 2500, y: 2500 }
traffic: { scale: 0.01 }
timeline:
  - exec: { in: bb, command: iperf3 --server, background: true }
  - rain: 8
  - within: { seconds: 120, routes: { far: [near, bb] }, reachable: { all: true } }
  - exec: { in: far, command: ping -c 1 -w 30 bb, output: ttl=63 }
  - exec: { in: far, command: iperf3 --client bb --time 0, background: true }
  - within: { seconds: 60, sentGbps: { far: { atLeast: 0.2 } } }

  - fault: { kind: reboot, target: near/router, seconds: 3600 }
  - within: { seconds: 30, reachable: { all: false } }
  - heal: all
  - within: { seconds: 30, reachable: { all: true } }

  - fault: { kind: kill-controller, seconds: 3600 }
  - wait: 3
  - exec: { in: far, command: ping -c 3 -i 0.2 -w 30 bb }
