version: 1
name: Full service returns after chaos on a random network (77)
testbed:
  version: 1
  backbone: { id: bb, x: 0, y: 0, transceivers: 11 }
  link:
    {
      wavelengthNm: 1550,
      txPowerDbm: -15,
      backgroundDbm: -52,
      divergenceMrad: 1,
      txApertureMm: 40,
      rxApertureMm: 200,
      ratesGbps: [1/4, 1/3, 1/2, 2/3, 3/4, "1"],
      maxBer: 0.0001,
      rainModel: japan,
    }
  nodes:
    - { id: n1, x: 140, y: 2561, z: 60, transceivers: 1 }
    - { id: n2, x: 1976, y: 1872, z: 34, transceivers: 1 }
    - { id: n3, x: 887, y: 163, z: 15, transceivers: 2 }
    - { id: n4, x: 977, y: 2225, z: 38, transceivers: 2 }
    - { id: n5, x: 1361, y: 1181, z: 58, transceivers: 2 }
    - { id: n6, x: 1188, y: 1277, z: 3, transceivers: 1 }
    - { id: n7, x: 143, y: 2667, z: 49, transceivers: 2 }
    - { id: n8, x: 273, y: 944, z: 4, transceivers: 2 }
    - { id: n9, x: 1952, y: 2810, z: 19, transceivers: 1 }
    - { id: n10, x: 1110, y: 2856, z: 55, transceivers: 1 }
    - { id: n11, x: 890, y: 223, z: 12, transceivers: 1 }
  paths:
    - { between: [bb, n4], blocked: true }
    - { between: [n7, n8], blocked: true }
    - { between: [n2, n11], extraLossDb: 5 }
    - { between: [n8, n9], extraLossDb: 2 }
scheme: lmmcf
seed: 77
weather:
  rain:
    stepSeconds: 10
    mmPerHour:
      [
        0.011234416725269645,
        0.013356286052054182,
        0.015878917567927,
        0.018878004120781906,
        0.022443534835402783,
        0.02668249528314409,
        0.036652281715277596,
        0.045723467017759645,
        0.05785011187981623,
        0.07444772184441478,
        0.09772288685565635,
        0.13114985811302327,
        0.1802415069667611,
        0.25379793082802654,
        0.36593033323456914,
        0.5393435839607734,
        0.8106626681776056,
        1.2390785334269425,
        1.9203853823787376,
        3.0097755304227034,
        4.7588603364359034,
        7.575801347150014,
        10.391016762146656,
        6.685462745505773,
        4.459380044999046,
        3.1542589660739258,
        2.42828398374383,
        2.0733853247578686,
        1.9642531459997268,
        2.027038111836762,
        2.2201847512430652,
        2.522751231347626,
        2.927359182307685,
        3.4360196305270554,
        4.057760435685392,
        4.807399702810514,
        5.705068699529614,
        4.8974736174537234,
        4.117890234750865,
        3.4601657986708414,
        2.9104606152707455,
        2.4480852901025902,
        2.0591660152251094,
        1.732033069027741,
        1.4568706602695654,
        1.2254224002464962,
        1.0307435656285582,
        0.8669927184870813,
        0.7292564309642227,
        0.6134018553589508,
        0.5159527159195699,
        0.4339850014131459,
        0.36503922867406374,
        0.30704664455465913,
        0.25826715192972804,
        0.2172370971929617,
        0.18272535258244818,
        0.15369637556297536,
        0.1292791368430187,
        0.10874098469568626,
      ]
timeline:
  - wait: 75.629922
  - fault: { kind: half-frames, target: bb/gimbal-5, seconds: 42, fraction: 0.047 }
  - wait: 28.604657
  - fault: { kind: split-frames, target: n8/transceiver-2, seconds: 6.1, fraction: 0.84 }
  - wait: 12.040219
  - fault: { kind: boot-noise, target: n4/gimbal-1 }
  - wait: 51.801116
  - fault: { kind: loss, target: n7, seconds: 12, fraction: 0.021 }
  - wait: 24.067803
  - fault: { kind: dead-laser, target: n4/transceiver-2, seconds: 15 }
  - wait: 20.160933
  - fault: { kind: bird, target: bb-n10 }
  - wait: 30.057572
  - fault: { kind: swap, target: n3/gimbal-1, with: n10/transceiver-1, seconds: 110 }
  - wait: 13.286486
  - operator: stop
  - fault: { kind: broker-restart, seconds: 6.1 }
  - wait: 25.264663
  - operator: resume
  - wait: 8.591783
  - fault: { kind: wild-reading, target: n7/transceiver-1, seconds: 22 }
  - wait: 16.490961
  - fault: { kind: kill-controller, seconds: 19 }
  - wait: 29.934573
  - fault: { kind: corruption, target: n8/transceiver-2, seconds: 8.3, fraction: 0.37 }
  - wait: 26.958151
  - fault: { kind: crane, target: n5-n11 }
  - wait: 25.5296
  - fault: { kind: reboot, target: n9/transceiver-1, seconds: 4.3 }
  - wait: 48.214379
  - fault: { kind: delay, target: n6/transceiver-1, seconds: 1.9, delayMs: 140 }
  - wait: 17.183112
  - fault: { kind: knock, target: bb/gimbal-9 }
  - wait: 28.721476
  - fault: { kind: stall, target: bb/gimbal-8, seconds: 120 }
  - wait: 23.1919
  - fault: { kind: unplug, target: bb/transceiver-4, seconds: 39 }
  - wait: 33.408812
  - fault: { kind: duplication, target: n11, seconds: 26, fraction: 0.25 }
  - wait: 25.22757
  - fault: { kind: hang, target: n4/gimbal-2, seconds: 36 }
  - wait: 28.058197
  - fault: { kind: stuck-reading, target: bb/transceiver-6, seconds: 8.9 }
  - wait: 37.526548
  - fault: { kind: kill-controller, seconds: 3.9 }
  - wait: 10.601213
  - fault: { kind: split-frames, target: n5/gimbal-1, seconds: 1.7, fraction: 0.35 }
  - wait: 19.448354
  - heal: all
  - wait: 119
  - within: { seconds: 1, served: { atLeast: 11 }, capacityGbps: { atLeast: 10 } }
