/** The site that each node sent to over a stretch of time, in fixed memory. */
import type { Snapshot } from "../../controller/snapshot.js";
import type { Stretch } from "./bins.js";

export interface ParentRun extends Stretch {
  readonly node: string;
  readonly parent: string;
}

export class Parents {
  /** By node, and then by bin: the last parent that it had there. */
  readonly #bins: ReadonlyMap<string, (string | undefined)[]>;

  constructor(
    nodes: readonly string[],
    private readonly stretch: Stretch,
    private readonly binMs: number,
  ) {
    this.#bins = new Map(nodes.map((id) => [id, []]));
  }

  see({ atMs, nodes }: Snapshot): void {
    const bin = Math.floor((atMs - this.stretch.fromMs) / this.binMs);
    for (const { id, route } of nodes) {
      const bins = this.#bins.get(id);
      if (bins && route.length > 0) bins[bin] = route[0];
    }
  }

  runs(): ParentRun[] {
    const timeOf = (bin: number): number => Math.min(this.stretch.toMs, this.stretch.fromMs + bin * this.binMs);
    return [...this.#bins].flatMap(([node, bins]) => {
      const runs: ParentRun[] = [];
      let first = 0;
      for (let bin = 1; bin <= bins.length; bin++) {
        const parent = bins[first];
        if (bins[bin] === parent) continue;
        if (parent !== undefined) runs.push({ node, parent, fromMs: timeOf(first), toMs: timeOf(bin) });
        first = bin;
      }
      return runs;
    });
  }
}
