version: 1
name: A transceiver that reboots, with noise on its line, is set up again
testbed: ../paper.yaml
timeline:
  - within: { seconds: 30, capacityGbps: 9 }
  - fault: { kind: reboot, target: n6/transceiver-1 }
  - fault: { kind: boot-noise, target: n6/transceiver-1 }
  - within: { seconds: 5, event: { kind: unit-rebooted, subject: n6/transceiver-1 } }
  - within: { seconds: 30, capacityGbps: 9 }
