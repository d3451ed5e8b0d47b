/** What an operator does during chaos: stops and resumes, and takes the controls with more zeal than sense. */
import type { OperatorCommand } from "../../controller/operator.js";
import type { Random } from "../../core/base/random.js";
import type { VirtualRig } from "../virtual-rig.js";

const RETRY_MS = 1000;
const MANUAL_COMMANDS = 12;

function manualCommand({ world, network }: VirtualRig, terminal: string, random: Random): OperatorCommand {
  const urad = (): number => Math.round(random.between(-1, 1) * 10 ** random.between(2, 5));
  return random.pick<OperatorCommand>([
    { do: "point", terminal, at: random.pick(network.sites).id },
    { do: "jog", terminal, azimuthUrad: urad(), elevationUrad: urad() },
    { do: "jog", terminal, azimuthUrad: urad(), elevationUrad: 0 },
    { do: "beam", terminal, on: true },
    { do: "beam", terminal, on: random.next() < 0.5 },
    { do: "rate", terminal, rateGbps: random.pick(network.ladder.gbps) },
    { do: "home", terminal: random.pick(world.terminals).spec.name },
  ]);
}

export class Meddler {
  /** The commands that have yet to be undone. */
  readonly #pending = new Set<"stop" | "manual">();

  constructor(
    private readonly rig: VirtualRig,
    private readonly random: Random,
    private readonly endMs: number,
  ) {}

  stop(): void {
    this.#forAWhile("stop", { do: "resume" });
  }

  takeControls(): void {
    const { rig, random } = this;
    const durationMs = this.#forAWhile("manual", { do: "automatic" });
    const terminals = [0, 1].map(() => random.pick(rig.world.terminals).spec.name);
    for (let count = 0; durationMs > 0 && count < MANUAL_COMMANDS; count++) {
      const command = manualCommand(rig, random.pick(terminals), random);
      rig.clock.after(random.between(0, durationMs), () => rig.perform(command));
    }
  }

  /** Gives for how long, or 0 if it was not done. */
  #forAWhile(name: "stop" | "manual", undo: OperatorCommand): number {
    const { rig, random, endMs } = this;
    if (this.#pending.has(name) || !rig.perform({ do: name }).ok) return 0;
    this.#pending.add(name);
    const tryUndo = (): void => {
      if (rig.perform(undo).ok) this.#pending.delete(name);
      else rig.clock.after(RETRY_MS, tryUndo);
    };
    const durationMs = Math.min(random.between(500, 30_000), endMs - rig.clock.nowMs());
    rig.clock.after(durationMs, tryUndo);
    return durationMs;
  }
}
