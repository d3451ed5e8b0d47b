version: 1
name: Full service returns after chaos on a random network (33)
testbed:
  version: 1
  backbone: { id: bb, x: 0, y: 0, transceivers: 3 }
  link:
    {
      wavelengthNm: 1550,
      txPowerDbm: -15,
      backgroundDbm: -52,
      divergenceMrad: 2,
      txApertureMm: 40,
      rxApertureMm: 200,
      ratesGbps: [1/4, 1/3, 1/2, 2/3, 3/4, "1"],
      maxBer: 0.0001,
      rainModel: france,
    }
  nodes:
    - { id: n1, x: 643, y: 1065, z: 44, transceivers: 2 }
    - { id: n2, x: 1798, y: 1500, z: 37, transceivers: 1 }
    - { id: n3, x: 2173, y: 1961, z: 8, transceivers: 3 }
    - { id: n4, x: 1591, y: 2495, z: 3, transceivers: 2 }
    - { id: n5, x: 580, y: 1105, z: 40, transceivers: 1 }
    - { id: n6, x: 1888, y: 709, z: 51, transceivers: 1 }
    - { id: n7, x: 1596, y: 632, z: 9, transceivers: 2 }
  paths: []
scheme: lmmcf
seed: 33
weather:
  rain:
    stepSeconds: 10
    mmPerHour:
      [
        0.07020049068166305,
        0.08103980330924106,
        0.09355295169470786,
        0.10799844241023857,
        0.12467470990222101,
        0.14392628421485248,
        0.16615091154511422,
        0.19180777484274883,
        0.22142698441560868,
        0.2556205347625062,
        0.29509495417570314,
        0.34066590866059215,
        0.39327506213505886,
        0.45400954153149353,
        0.5241244092956727,
        0.6050686079731894,
        0.6985149133824411,
        0.8063945157789296,
        0.9309369441339425,
        1.0747161591618426,
        1.2407037683205187,
        1.4323304633188212,
        1.6535569507407533,
        1.9089558427577538,
        2.203806201610304,
        2.544202693289244,
        2.937181608051384,
        3.3908663543164184,
        3.914635435332464,
        4.519316383101408,
        5.2174096610470615,
        6.023347166900788,
        6.953790683100702,
        8.027976448464834,
        7.713935101611589,
        6.824432880396365,
        6.075661930071648,
        5.451934175280256,
        4.940136645333459,
        4.529456100996528,
        4.211150945932166,
        3.978365618643415,
        3.82598353257806,
        3.750515420727198,
        3.7500206627222434,
        3.8240598418345146,
        3.973677410013268,
        4.201413943918862,
        4.511348065986954,
        4.909168693723491,
        5.402278879399282,
        4.783744351525196,
        4.163088375224169,
        3.6229714831742585,
        3.152940764876786,
        2.743900199820773,
        2.387934487871318,
        2.078155756624033,
        1.8085701744079363,
        1.5739618836172626,
      ]
timeline:
  - wait: 84.761027
  - fault: { kind: broker-restart, seconds: 0.61 }
  - wait: 3.43153
  - fault: { kind: knock, target: bb/gimbal-2 }
  - wait: 43.946651
  - fault: { kind: delay, target: bb/transceiver-2, seconds: 20, delayMs: 28 }
  - wait: 35.026967
  - fault: { kind: reboot, target: n3/gimbal-2, seconds: 0.56 }
  - wait: 3.643541
  - fault: { kind: hang, target: n5/transceiver-1, seconds: 51 }
  - wait: 38.12935
  - fault: { kind: dead-laser, target: n2/transceiver-1, seconds: 1.2 }
  - wait: 22.128717
  - fault: { kind: unplug, target: n4/transceiver-1, seconds: 4 }
  - wait: 31.338195
  - fault: { kind: split-frames, target: n3, seconds: 85, fraction: 0.31 }
  - wait: 34.367725
  - fault: { kind: half-frames, target: n1/transceiver-1, seconds: 9.8, fraction: 0.18 }
  - wait: 11.622959
  - fault: { kind: crane, target: n2-n7 }
  - wait: 41.242938
  - fault: { kind: stuck-reading, target: n7/transceiver-2, seconds: 3.2 }
  - wait: 20.253903
  - fault: { kind: corruption, target: n3, seconds: 25, fraction: 0.024 }
  - wait: 29.594441
  - fault: { kind: loss, target: bb, seconds: 25, fraction: 0.44 }
  - wait: 15.902374
  - fault: { kind: bird, target: bb-n1 }
  - wait: 29.636891
  - fault: { kind: kill-controller, seconds: 7 }
  - wait: 49.246242
  - operator: stop
  - fault: { kind: stall, target: n3/gimbal-1, seconds: 35 }
  - wait: 12.09828
  - operator: resume
  - wait: 4.468428
  - fault: { kind: swap, target: bb/transceiver-1, with: bb/transceiver-3, seconds: 3.2 }
  - wait: 30.999532
  - fault: { kind: duplication, target: all, seconds: 120, fraction: 0.84 }
  - wait: 30.824407
  - fault: { kind: boot-noise, target: n3 }
  - wait: 24.36434
  - fault: { kind: wild-reading, target: n1/transceiver-2, seconds: 19 }
  - wait: 31.72404
  - fault: { kind: bird, target: n4-n6 }
  - wait: 15.018466
  - fault: { kind: corruption, target: n7, seconds: 20, fraction: 0.17 }
  - wait: 16.229056
  - heal: all
  - wait: 119
  - within: { seconds: 1, served: { atLeast: 7 }, capacityGbps: { atLeast: 3 } }
