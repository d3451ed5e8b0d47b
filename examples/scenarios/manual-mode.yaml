version: 1
name: An operator shuts one beam by hand, which needs manual mode
testbed: # a testbed can stand in the scenario itself
  version: 1
  backbone: { id: lab, x: 0, y: 0 }
  nodes:
    - { id: roof, x: 400, y: 300, z: 20 }
    - { id: mast, x: -600, y: 800, z: 35 }
timeline:
  - within: { seconds: 30, capacityGbps: 2 }
  - refused: { do: beam, terminal: roof/1, on: false }
  - operator: manual
  - operator: { do: beam, terminal: roof/1, on: false }
  - within: { seconds: 1, routes: { roof: dropped, mast: [lab] } }
  - operator: automatic
  - within: { seconds: 30, capacityGbps: 2 }
