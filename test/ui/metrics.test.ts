import { expect, test } from "vitest";
import { metricsOf } from "../../src/ui/metrics.js";
import { SampleFeed, snapshotAt } from "../formats/recording/sample-feed.js";

test("the metrics have each direction and its counted errors, and no power for a dark one", async () => {
  const feed = new SampleFeed();
  const registry = metricsOf(feed);
  const snapshot = snapshotAt(1000);
  const terminals = [
    { ...snapshot.terminals[0], name: "bb/1", dark: true, powerDbm: null, bits: null, errors: null },
    { ...snapshot.terminals[0], name: "n1/1", dark: false, powerDbm: -32.7, bits: 1e9, errors: 5 },
  ];
  feed.emit({ ...snapshot, terminals });
  expect((await registry.metrics()).match(/(?<=^fso_terminal_)(power|dark|counted).*/gm)).toEqual([
    'power_dbm{terminal="n1/1"} -32.7',
    'dark{terminal="bb/1"} 1',
    'dark{terminal="n1/1"} 0',
    'counted_bits{terminal="n1/1"} 1000000000',
    'counted_errors{terminal="n1/1"} 5',
    'counted_ber{terminal="n1/1"} 5e-9',
  ]);
});
