/** A rig in real time, on real lines, once it is clear that no other controller is at work. */
import { hostname } from "node:os";
import type { Cleanup } from "../../core/base/cleanup.js";
import { printable } from "../../core/base/text.js";
import { Network } from "../../core/testbed/network.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { Rig, type RigOptions } from "../../harness/rig.js";
import { wireText } from "../../protocol/messages.js";
import { refuseConflictsOnBroker, refuseConflictsOnPorts, serialPortsOf } from "../../runtime/conflict-check.js";
import { type Connections, emulatedUnitsOf } from "../../runtime/connections.js";
import { announceController } from "../../runtime/discovery.js";
import { openPolicy } from "../../runtime/policy/program.js";
import { threadSolver } from "../../runtime/solver-thread.js";
import { realClock } from "../../transport/real-clock.js";
import { type ConnectionOptions, openConnections } from "../options/connections.js";
import { RELEASE } from "../release.js";

export interface LiveRigPlan extends Pick<RigOptions, "weather" | "savedState" | "onSave"> {
  readonly testbed: Testbed;
  readonly title: string;
  /** The state file that it writes, which other controllers on this machine then leave alone. */
  readonly statePath?: string;
}

export type LiveRigOptions = ConnectionOptions & Pick<RigOptions, "scheme" | "seed"> & { policy?: string };

/** Such as `pid 4711 on roof-pi`, which is what a refused controller is told. */
export const holderName = (): string => wireText(`pid ${process.pid} on ${hostname()}`, 32);

/** `cleanup` closes the rig, which shuts every beam, before it closes the lines. */
export async function openLiveRig(
  { testbed, title, statePath, ...plan }: LiveRigPlan,
  options: LiveRigOptions,
  cleanup: Cleanup,
): Promise<{ rig: Rig; connections: Connections }> {
  const { scheme, seed, remote, transport } = options;
  const [clock, holder, ports] = [realClock(), holderName(), remote ? [] : serialPortsOf(testbed, options.ports)];
  refuseConflictsOnPorts(ports);
  const network = new Network(testbed);
  // Once the run has started, the terminal may be the dashboard's.
  let log = (text: string): unknown => process.stderr.write(text);
  const policy = await openPolicy(options.policy ?? "adaptive", network, cleanup, { log: (text) => log(text) });
  const connections = cleanup.keep(await openConnections(testbed, clock, options));
  const brokerIsShared = options.broker !== undefined || (remote && !options.listen);
  if (brokerIsShared) {
    const serving = remote || transport === "serial" ? [] : emulatedUnitsOf(testbed);
    await refuseConflictsOnBroker(connections.broker, clock, {
      serving,
      // The attenuators of a remote run are the emulator's.
      controlling: unitsOf(testbed).flatMap(({ name, kind }) => (remote && kind === "attenuator" ? [] : [name])),
    });
  }
  cleanup.defer(announceController({ url: connections.broker.url, title, holder, ports, statePath }));
  const rig = new Rig({
    ...{ ...plan, clock, scheme, policy, seed, holder },
    network,
    wiring: connections,
    solver: cleanup.keep(threadSolver()).solver,
    idealSolver: connections.unitSide && cleanup.keep(threadSolver()).solver,
    about: { title, release: RELEASE, startedAt: new Date().toISOString() },
  });
  log = (text) => rig.emit("notice", "info", "", `The policy says: ${printable(text.trim().slice(0, 500))}`);
  return { rig: cleanup.keep(rig), connections };
}
