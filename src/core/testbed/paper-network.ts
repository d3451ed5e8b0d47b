/** The nine-node network of Ghazy, Selmy and Shalaby (PHOTOPTICS 2016), as in `examples/paper.yaml`. */

import { testbedSchema } from "./schema.js";
import type { Testbed } from "./testbed.js";

export const paperNetwork: Testbed = testbedSchema.parse({
  version: 1,
  backbone: { id: "bb", x: 0, y: 0, transceivers: 9 },
  nodes: [
    { id: "n1", x: 500, y: 500, transceivers: 2 },
    { id: "n2", x: 1500, y: 500, transceivers: 2 },
    { id: "n3", x: 500, y: 1500, transceivers: 2 },
    { id: "n4", x: 1500, y: 1500, transceivers: 2 },
    { id: "n5", x: 2500, y: 500 },
    { id: "n6", x: 500, y: 2500 },
    { id: "n7", x: 2500, y: 1500 },
    { id: "n8", x: 1500, y: 2500 },
    { id: "n9", x: 2500, y: 2500 },
  ],
});
