version: 1
name: Full service returns after chaos on the paper's network (3)
scheme: lmmcf
seed: 3
weather:
  rain:
    stepSeconds: 10
    mmPerHour:
      [
        0.23952889087425083,
        0.28906193109885114,
        0.34883808673611355,
        0.4209755684365727,
        0.5080306192441594,
        0.6162003673374151,
        0.7437916443174549,
        0.8978108449690507,
        1.0837342311708131,
        1.3081734140200048,
        1.5791108884852432,
        1.9061844704144808,
        2.3010307993315946,
        2.7777001853702643,
        3.353157634384959,
        4.047887973785224,
        4.886626734264837,
        5.8992429539536255,
        7.1218055244225145,
        8.597871289368872,
        10.380041074956164,
        12.531839463939953,
        15.129985772676223,
        18.267137772966024,
        22.05520673028211,
        20.468517994015766,
        17.09715528030081,
        14.33885630014958,
        12.097752967036882,
        10.296791319247147,
        8.875127564761506,
        7.786131412282218,
        6.995934474104043,
        6.482483060058401,
        6.235075350101095,
        6.25438361843276,
        6.552983805984458,
        7.156438304593834,
        8.105004459747883,
        9.45607234071059,
        8.819503106838606,
        7.042591144573683,
        5.6249451559707415,
        4.493705367813755,
        3.590826789896045,
        2.8700601412039335,
        2.294549198653782,
        1.8349185064662128,
        1.4677511998088737,
        1.1743772191811255,
        0.939908508310153,
        0.7524707611572298,
        0.602591598842366,
        0.4827132599203322,
        0.3868044106358386,
        0.3100508698083391,
        0.24860916946755995,
        0.19941015476786017,
        0.16000243793476243,
        0.12842759847278515,
      ]
timeline:
  - wait: 76.577948
  - fault: { kind: half-frames, target: n9/gimbal-1, seconds: 15, fraction: 0.041 }
  - wait: 19.049087
  - fault: { kind: duplication, target: all, seconds: 7.7, fraction: 0.33 }
  - wait: 43.149752
  - fault: { kind: stall, target: n2/gimbal-1, seconds: 16 }
  - wait: 24.026529
  - fault: { kind: corruption, target: bb/gimbal-7, seconds: 33, fraction: 0.24 }
  - wait: 23.821517
  - fault: { kind: hang, target: n1, seconds: 19 }
  - wait: 13.081734
  - fault: { kind: loss, target: bb/transceiver-4, seconds: 63, fraction: 0.11 }
  - wait: 45.623205
  - fault: { kind: split-frames, target: bb/transceiver-4, seconds: 9.4, fraction: 0.38 }
  - wait: 28.752359
  - fault: { kind: kill-controller, seconds: 6.1 }
  - wait: 24.63066
  - fault: { kind: boot-noise, target: n9/transceiver-1 }
  - wait: 33.350295
  - fault: { kind: stuck-reading, target: n9/transceiver-1, seconds: 13 }
  - wait: 14.763693
  - fault: { kind: swap, target: bb/transceiver-1, with: n3/transceiver-2, seconds: 30 }
  - wait: 31.500893
  - fault: { kind: dead-laser, target: n9/transceiver-1, seconds: 26 }
  - wait: 23.871418
  - operator: stop
  - fault: { kind: bird, target: bb-n7 }
  - wait: 2.973284
  - operator: resume
  - wait: 20.560228
  - fault: { kind: crane, target: n1-n4 }
  - wait: 40.420738
  - fault: { kind: reboot, target: n4/gimbal-2, seconds: 5.9 }
  - wait: 23.172905
  - fault: { kind: broker-restart, seconds: 1.2 }
  - wait: 24.010403
  - fault: { kind: knock, target: n5/gimbal-1 }
  - wait: 22.229277
  - fault: { kind: delay, target: bb, seconds: 7.3, delayMs: 33 }
  - wait: 41.412499
  - fault: { kind: unplug, target: bb/gimbal-1, seconds: 2.6 }
  - wait: 22.124095
  - fault: { kind: wild-reading, target: bb/transceiver-7, seconds: 24 }
  - wait: 14.15596
  - fault: { kind: wild-reading, target: bb/transceiver-1, seconds: 3.3 }
  - wait: 39.62896
  - fault: { kind: duplication, target: n1, seconds: 57, fraction: 0.68 }
  - wait: 7.112561
  - heal: all
  - wait: 119
  - within: { seconds: 1, served: { atLeast: 9 }, capacityGbps: { atLeast: 9 } }
