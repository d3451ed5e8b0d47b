/** A rig in real time, on real lines, once it is clear that no other controller is at work. */
import { hostname } from "node:os";
import { resolve } from "node:path";
import { Cleanup } from "../../core/base/cleanup.js";
import { InputError } from "../../core/base/errors.js";
import { printable } from "../../core/base/text.js";
import { Network } from "../../core/testbed/network.js";
import { isReal } from "../../core/testbed/reach.js";
import type { Testbed } from "../../core/testbed/testbed.js";
import { unitsOf } from "../../core/testbed/unit-names.js";
import { Rig, type RigOptions } from "../../harness/rig.js";
import { Namespaces } from "../../harness/traffic/namespaces.js";
import { wireText } from "../../protocol/messages.js";
import { refuseConflictsOnBroker, refuseConflictsOnPorts, serialPortsOf } from "../../runtime/conflict-check.js";
import { type Connections, emulatedUnitsOf } from "../../runtime/connections.js";
import { announceController } from "../../runtime/discovery.js";
import { openPolicy } from "../../runtime/policy/program.js";
import { threadSolver } from "../../runtime/solver-thread.js";
import { openStopPort } from "../../runtime/stop/stop-port.js";
import { StoppableLines } from "../../runtime/stop/stoppable-lines.js";
import { StopTally, waitUntil } from "../../runtime/stop/tally.js";
import { OWNER } from "../../transport/mqtt/topics.js";
import { realClock } from "../../transport/real-clock.js";
import { type ConnectionOptions, openConnections } from "../options/connections.js";
import { RELEASE } from "../release.js";
import { tellOfLitBeams } from "./shutdown.js";

export interface LiveRigPlan extends Pick<RigOptions, "weather" | "savedState" | "onSave"> {
  readonly testbed: Testbed;
  readonly title: string;
  /** The state file that it writes, which other controllers on this machine then leave alone. */
  readonly statePath?: string;
  /** The testbed's, through which `fso stop` finds the units if this process is killed. */
  readonly file?: string;
  /** With this, packets are carried, at this part of the plan's rates. */
  readonly trafficScale?: number;
  /** Called after a stop by `fso stop`. */
  onStop?(): void;
}

export type LiveRigOptions = ConnectionOptions & Pick<RigOptions, "scheme" | "seed"> & { policy?: string };

/** Such as `pid 4711 on roof-pi`, which is what a refused controller is told. */
export const holderName = (): string => wireText(`pid ${process.pid} on ${hostname()}`, 32);

const CONFIRM_TIMEOUT_MS = 4000;

/** A person's stop, and the wait for the units to confirm it. */
async function stopRig(rig: Rig, lines: StoppableLines, token: number): Promise<StopTally> {
  const tally = new StopTally();
  // A snapshot says nothing of a unit that the controller has released, or has yet to claim.
  const unwatch = lines.watch(tally);
  // A rig that is shutting down takes no command, and its units should still hold the stop.
  if (!(await rig.send({ do: "stop", token })).ok) rig.runtime.stop(token);
  await waitUntil(() => {
    const snapshot = rig.controller?.snapshot();
    if (snapshot) tally.believe(snapshot);
    for (const { name, problem } of snapshot?.units ?? []) if (problem) tally.problems.set(name, `${name}: ${problem}`);
    return tally.complete;
  }, CONFIRM_TIMEOUT_MS);
  unwatch();
  rig.publishState();
  return tally;
}

/** `cleanup` closes the rig, which shuts every beam, before it closes the lines. */
export async function openLiveRig(
  { testbed, title, statePath, file: given, onStop, trafficScale: scale, ...plan }: LiveRigPlan,
  options: LiveRigOptions,
  cleanup: Cleanup,
): Promise<{ rig: Rig; connections: Connections }> {
  const { scheme, seed, remote, transport } = options;
  const [clock, holder, ports] = [realClock(), holderName(), remote ? [] : serialPortsOf(testbed, options.ports)];
  refuseConflictsOnPorts(ports);
  const network = new Network(testbed);
  if (scale !== undefined && (remote || options.ports !== undefined)) {
    throw new InputError(
      `Traffic needs the emulated world in this process. Leave out ${remote ? "--remote" : "--ports"}.`,
    );
  }
  const traffic =
    scale === undefined ? undefined : { scale, namespaces: cleanup.keep(await Namespaces.open(testbed, clock)) };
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
  const lines = new StoppableLines(connections.controllerSide);
  const rig = new Rig({
    ...{ ...plan, clock, scheme, policy, seed, holder, traffic },
    network,
    wiring: { controllerSide: lines, unitSide: connections.unitSide },
    solver: cleanup.keep(threadSolver()).solver,
    idealSolver: connections.unitSide && cleanup.keep(threadSolver()).solver,
    about: { title, release: RELEASE, startedAt: new Date().toISOString() },
  });
  log = (text) => rig.emit("notice", "info", "", `The policy says: ${printable(text.trim().slice(0, 500))}`);
  const outside = unitsOf(testbed).flatMap(({ name }) =>
    !connections.unitSide || isReal(testbed, name) ? [name] : [],
  );
  const close = async (): Promise<void> => {
    await rig.close();
    tellOfLitBeams((await rig.runtime.close()).filter((unit) => outside.includes(unit)));
  };
  // These outlast the rig, so that a stop during the shutdown still finds it.
  const findable = cleanup.keep(new Cleanup());
  cleanup.defer(close);
  const file = given && resolve(given);
  const stop = (token: number): Promise<StopTally> => {
    const stopping = stopRig(rig, lines, token);
    onStop?.();
    return stopping;
  };
  const { url, user, password, ca, certFiles } = connections.broker;
  const hasReal = outside.some((unit) => isReal(testbed, unit));
  const ways = {
    units: outside,
    hasReal,
    remote,
    onBroker: brokerIsShared === true,
    ports: options.ports && resolve(options.ports),
  };
  const stopPort = await openStopPort({ title, file, ports: ways.ports }, stop, findable);
  findable.defer(
    announceController({
      ...{ url, ca, certFiles, title, holder, ports, statePath, file, stopPort },
      sites: traffic?.namespaces.sites,
      ownerPassword: user === OWNER && !brokerIsShared ? password : undefined,
      outside: outside.length > 0 ? ways : undefined,
    }),
  );
  return { rig, connections };
}
