version: 1
name: Full service returns after chaos on a random network (73)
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
seed: 73
weather:
  rain:
    stepSeconds: 10
    mmPerHour:
      [
        0,
        0,
        0.005426818782184565,
        0.019401731904179178,
        0.02423366994457847,
        0.030285896941517655,
        0.037870402498289615,
        0.047379788645581976,
        0.059308284393235634,
        0.07427827882828023,
        0.09307383064537925,
        0.11668299899454188,
        0.1463513306532973,
        0.18364945933913673,
        0.23055855941999714,
        0.28957839266946706,
        0.36386394924419196,
        0.45739828400095783,
        0.5752111770090276,
        0.7236558172982344,
        0.9107589669445304,
        1.1466641930176125,
        1.4441929917442995,
        1.8195552694095687,
        2.293249064765558,
        2.8912000760707515,
        3.6462050989016053,
        4.599760658273334,
        5.804379907146364,
        7.326528502671209,
        9.25034523473083,
        11.682357665127238,
        14.757459474314755,
        18.6464878224522,
        23.565829895507925,
        29.789603107655893,
        35.12806134739793,
        29.053212356493926,
        24.560378817036217,
        21.373335005083383,
        19.287115430504237,
        18.15545809911719,
        17.881458186292875,
        18.410861458572782,
        19.727571439743933,
        18.08155210502052,
        14.821292064589441,
        12.153755535070744,
        9.970195832403862,
        8.18201676737504,
        6.716999174053601,
        5.516241899292305,
        4.53168045049823,
        3.7240729887032478,
        3.0613646580242113,
        2.5173583867441547,
        2.070634100386664,
        1.7036694105980739,
        1.4021238119897956,
        1.1542556544482672,
      ]
timeline:
  - wait: 86.57839
  - fault: { kind: reboot, target: n1/gimbal-1, seconds: 0.3 }
  - wait: 5.923861
  - fault: { kind: wild-reading, target: n4/transceiver-1, seconds: 9.4 }
  - wait: 41.057387
  - fault: { kind: half-frames, target: n7/transceiver-2, seconds: 7.2, fraction: 0.31 }
  - wait: 11.655942
  - fault: { kind: corruption, target: all, seconds: 11, fraction: 0.13 }
  - wait: 41.253337
  - fault: { kind: dead-laser, target: n7/transceiver-2, seconds: 3 }
  - wait: 12.780964
  - fault: { kind: delay, target: all, seconds: 7.4, delayMs: 190 }
  - wait: 34.80404
  - fault: { kind: unplug, target: n4, seconds: 7.6 }
  - wait: 37.871611
  - fault: { kind: split-frames, target: n3/transceiver-3, seconds: 54, fraction: 0.27 }
  - wait: 30.837095
  - fault: { kind: swap, target: n3/gimbal-3, with: n5/transceiver-1, seconds: 68 }
  - wait: 8.899916
  - fault: { kind: hang, target: n1/gimbal-2, seconds: 2.2 }
  - wait: 41.310349
  - fault: { kind: stall, target: bb/gimbal-1, seconds: 120 }
  - wait: 32.844492
  - fault: { kind: duplication, target: n1/gimbal-1, seconds: 21, fraction: 0.62 }
  - wait: 17.796717
  - fault: { kind: kill-controller, seconds: 1.6 }
  - wait: 21.310743
  - fault: { kind: broker-restart, seconds: 3.1 }
  - wait: 26.023413
  - operator: stop
  - fault: { kind: crane, target: bb-n1 }
  - wait: 19.445047
  - fault: { kind: knock, target: bb/gimbal-3 }
  - wait: 1.491332
  - operator: resume
  - wait: 42.68409
  - fault: { kind: boot-noise, target: bb/transceiver-3 }
  - wait: 20.596659
  - fault: { kind: loss, target: bb, seconds: 42, fraction: 0.054 }
  - wait: 31.601937
  - fault: { kind: bird, target: n4-n5 }
  - wait: 16.306384
  - fault: { kind: stuck-reading, target: bb/transceiver-1, seconds: 100 }
  - wait: 29.324183
  - fault: { kind: half-frames, target: n1, seconds: 5.3, fraction: 0.51 }
  - wait: 31.331226
  - fault: { kind: unplug, target: n7/gimbal-1, seconds: 8.2 }
  - wait: 16.270885
  - heal: all
  - wait: 119
  - within: { seconds: 1, served: { atLeast: 7 }, capacityGbps: { atLeast: 3 } }
