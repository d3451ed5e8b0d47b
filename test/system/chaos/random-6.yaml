version: 1
name: Full service returns after chaos on a random network (6)
testbed:
  version: 1
  backbone: { id: bb, x: 0, y: 0, transceivers: 4 }
  link:
    {
      wavelengthNm: 1550,
      txPowerDbm: -15,
      backgroundDbm: -52,
      divergenceMrad: 0.5,
      txApertureMm: 40,
      rxApertureMm: 200,
      ratesGbps: [1/5, 2/5, 3/5, "1"],
      maxBer: 0.000001,
      rainModel: japan,
    }
  nodes:
    - { id: n1, x: 2308, y: 1735, z: 21, transceivers: 3 }
    - { id: n2, x: 2116, y: 563, z: 41, transceivers: 2 }
    - { id: n3, x: 1666, y: 935, z: 35, transceivers: 1 }
    - { id: n4, x: 1237, y: 2703, z: 38, transceivers: 3 }
    - { id: n5, x: 914, y: 1990, z: 38, transceivers: 3 }
    - { id: n6, x: 1775, y: 1350, z: 44, transceivers: 1 }
    - { id: n7, x: 1940, y: 2639, z: 42, transceivers: 3 }
    - { id: n8, x: 908, y: 1572, z: 33, transceivers: 1 }
  paths:
    - { between: [n4, n6], extraLossDb: 1 }
    - { between: [n3, n8], blocked: true }
    - { between: [n3, n4], extraLossDb: 6 }
scheme: lmmf
seed: 6
weather:
  rain:
    stepSeconds: 10
    mmPerHour:
      [
        0.06819414479053001,
        0.08184570880936679,
        0.09860369747512286,
        0.11924837247706802,
        0.14476866419889867,
        0.17641996313292496,
        0.21579820890430734,
        0.26493491443473843,
        0.3264190881818083,
        0.40355372239828197,
        0.5005567087937985,
        0.6228188648949052,
        0.7772353850041385,
        0.9726317008682028,
        1.220310747421639,
        1.5347563623358278,
        1.9345374988173891,
        2.4434707352063243,
        3.0921150409482747,
        3.9196939598273124,
        4.9765676535467955,
        6.327412356389463,
        8.055309969886535,
        10.267008664483258,
        13.099690171448596,
        16.729675728012857,
        21.38362654028677,
        27.352954077366977,
        35.012360705772444,
        44.84369524232539,
        47.870761452164565,
        37.86687904353524,
        30.185449493339476,
        24.321211900950818,
        19.883290951003314,
        16.569928270015684,
        14.148880458326156,
        12.442224713687441,
        11.314594315431636,
        10.664084939605011,
        10.415242806931763,
        10.397638302471925,
        8.850511365485582,
        7.555386647373611,
        6.467280077802318,
        5.549887155987043,
        4.773810440001387,
        4.115162636101221,
        3.554463904297592,
        3.075769857799945,
        2.665980647069807,
        2.3142923602966947,
        2.0117604224778085,
        1.7509512648129724,
        1.5256636769183871,
        1.330705266970741,
        1.1617125886939548,
        1.0150059431292022,
        0.8874717783860213,
        0.7764671095930827,
      ]
timeline:
  - wait: 76.923234
  - fault: { kind: knock, target: n2/gimbal-1 }
  - wait: 34.670052
  - fault: { kind: wild-reading, target: n4/transceiver-3, seconds: 15 }
  - wait: 15.372984
  - operator: stop
  - fault: { kind: crane, target: n7-n8 }
  - wait: 20.494477
  - operator: resume
  - wait: 8.226652
  - fault: { kind: dead-laser, target: n6/transceiver-1, seconds: 4.1 }
  - wait: 38.581821
  - fault: { kind: kill-controller, seconds: 2 }
  - wait: 6.480475
  - fault: { kind: boot-noise, target: n7/transceiver-1 }
  - wait: 45.007526
  - fault: { kind: split-frames, target: all, seconds: 45, fraction: 0.36 }
  - wait: 31.907818
  - fault: { kind: loss, target: all, seconds: 3.2, fraction: 0.2 }
  - wait: 15.722837
  - fault: { kind: stuck-reading, target: n8/transceiver-1, seconds: 83 }
  - wait: 32.113454
  - fault: { kind: swap, target: n8/gimbal-1, with: n1/gimbal-3, seconds: 19 }
  - wait: 10.43001
  - fault: { kind: bird, target: n4-n7 }
  - wait: 47.604269
  - fault: { kind: broker-restart, seconds: 18 }
  - wait: 7.611511
  - fault: { kind: reboot, target: n4/gimbal-1, seconds: 0.4 }
  - wait: 48.370236
  - fault: { kind: half-frames, target: n1/gimbal-3, seconds: 2.7, fraction: 0.2 }
  - wait: 14.509007
  - fault: { kind: stall, target: n1/gimbal-1, seconds: 6.7 }
  - wait: 39.563551
  - fault: { kind: delay, target: n1, seconds: 39, delayMs: 49 }
  - wait: 8.339041
  - fault: { kind: hang, target: bb/transceiver-4, seconds: 30 }
  - wait: 46.993211
  - fault: { kind: duplication, target: all, seconds: 94, fraction: 0.26 }
  - wait: 17.074661
  - fault: { kind: unplug, target: n2/transceiver-2, seconds: 33 }
  - wait: 37.174418
  - fault: { kind: corruption, target: n1/transceiver-1, seconds: 26, fraction: 0.47 }
  - wait: 27.01443
  - fault: { kind: wild-reading, target: n3/transceiver-1, seconds: 10 }
  - wait: 14.197238
  - fault: { kind: swap, target: n4/transceiver-3, with: n4/transceiver-1, seconds: 1.4 }
  - wait: 15.617087
  - heal: all
  - wait: 119
  - within: { seconds: 1, served: { atLeast: 8 }, capacityGbps: { atLeast: 4 } }
