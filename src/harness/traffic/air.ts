/**
 * The air, for packets. Each terminal's interface ends in one namespace, where an nftables chain hands its frames to
 * the terminal that it truly has a link with, or drops them. A token bucket before each receiver is the line rate.
 */
import type { Clock, Timer } from "../../core/base/clock.js";
import { terminalNumberOf } from "../../core/testbed/unit-names.js";
import { batch, type Shell } from "../../devices/drivers/base/shell.js";
import { FRAME_BYTES, shaperFor } from "../../devices/drivers/linux/commands.js";
import type { EmulatedTerminal } from "../../devices/emulated/parts/terminal.js";
import type { World } from "../../devices/emulated/world.js";
import { airInterface, siteInterface } from "./namespaces.js";
import { namespaceOf } from "./site-command.js";

/** What becomes of the frames that one terminal sends. */
interface Passage {
  /** The index of the terminal that gets them. */
  readonly to: number;
  readonly kbps: number;
  /** After error correction. */
  readonly ber: number;
}

const LOOK_MS = 10;
const CHANCES = 1_000_000;
/** At a lower BER, less than one full frame in `CHANCES` is lost. */
const MIN_BER = 1 / (CHANCES * 8 * FRAME_BYTES);
/** Frames go by classes of length, each of which is lost as its longest is. They are a tenth apart. */
const LENGTHS = Array.from({ length: 35 }, (_, step) => Math.round(FRAME_BYTES / 1.1 ** (34 - step)));

/** By terminal. Undefined where the world's truth has no link that carries. */
function passagesOf({ terminals, network }: World): (Passage | undefined)[] {
  const { link, emulation } = network.testbed;
  const mendedBer = emulation.errorCorrection === false ? MIN_BER : Math.max(MIN_BER, link.maxBer);
  return terminals.map(({ peer, transceiver }: EmulatedTerminal) => {
    if (!peer) return undefined;
    const { ber } = peer.transceiver;
    return {
      to: terminals.indexOf(peer),
      kbps: network.ladder.kbps[transceiver.level],
      // Rounded, or the rules would be written anew at each tick of the weather.
      ber: ber <= mendedBer ? 0 : Number(ber.toPrecision(2)),
    };
  });
}

function rulesFor({ to, ber }: Passage): string[] {
  const losses = LENGTHS.flatMap((bytes, index) => {
    const kept = Math.round(CHANCES * (1 - ber) ** (8 * bytes));
    // At this hook, a frame's length is without its Ethernet header.
    const [shortest, longest] = [
      index === 0 ? 0 : LENGTHS[index - 1] - 13,
      bytes === FRAME_BYTES ? 65_535 : bytes - 14,
    ];
    return kept < CHANCES ? [`meta length ${shortest}-${longest} numgen random mod ${CHANCES} >= ${kept} drop`] : [];
  });
  return [...losses, `fwd to "${airInterface(to)}"`];
}

export class Air {
  #passages: (Passage | undefined)[] = [];
  /** By receiver. */
  readonly #ratesKbps: number[] = [];
  readonly #timer: Timer;
  #busy = false;
  #built = false;

  constructor(
    private readonly world: World,
    private readonly shell: Shell,
    private readonly scale: number,
    clock: Clock,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.#timer = clock.every(LOOK_MS, () => this.#follow());
  }

  close(): void {
    this.#timer.cancel();
  }

  /** Whatever changes while the kernel is being told goes into the next batch. */
  #follow(): void {
    if (this.#busy) return;
    const passages = passagesOf(this.world);
    const script = [...this.#building(), ...this.#changesTo(passages)];
    this.#passages = passages;
    if (script.length === 0) return;
    this.#busy = true;
    this.shell.run(script).then(() => {
      this.#busy = false;
    }, this.onFailure);
  }

  #building(): string[] {
    if (this.#built) return [];
    this.#built = true;
    const chains = this.world.terminals.map((_, index) => {
      const name = airInterface(index);
      return `add chain netdev air ${name} { type filter hook ingress device "${name}" priority 0; policy drop; }`;
    });
    return batch("nft -f /dev/stdin", ["add table netdev air", ...chains]);
  }

  #changesTo(passages: readonly (Passage | undefined)[]): string[] {
    const [rules, rates, offloads]: string[][] = [[], [], []];
    for (const [index, passage] of passages.entries()) {
      const [old, chain] = [this.#passages[index], `netdev air ${airInterface(index)}`];
      if (old?.to !== passage?.to || old?.ber !== passage?.ber) {
        rules.push(
          `flush chain ${chain}`,
          ...(passage ? rulesFor(passage) : []).map((rule) => `add rule ${chain} ${rule}`),
        );
      }
      if (!old?.ber !== !passage?.ber) {
        // A veth passes up to 64 kB as one packet, which is far cheaper, but would be lost as one.
        const { name, site } = this.world.terminals[index].spec;
        const device = siteInterface(terminalNumberOf(name));
        offloads.push(`ip -netns ${namespaceOf(site)} link set ${device} gso_max_segs ${passage?.ber ? 1 : 65_535}`);
      }
      if (!passage || this.#ratesKbps[passage.to] === passage.kbps) continue;
      this.#ratesKbps[passage.to] = passage.kbps;
      const { rate, burstBytes, queueBytes } = shaperFor(passage.kbps, this.scale);
      rates.push(
        `qdisc replace dev ${airInterface(passage.to)} root tbf rate ${rate} burst ${burstBytes} limit ${queueBytes}`,
      );
    }
    return [...batch("tc -batch -", rates), ...batch("nft -f /dev/stdin", rules), ...offloads];
  }
}
