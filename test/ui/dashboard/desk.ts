/** A user at the dashboard of a testbed in virtual time: real keys and real frames, with no thread and no terminal. */
import { onTestFinished } from "vitest";
import { Network } from "../../../src/core/testbed/network.js";
import { paperNetwork } from "../../../src/core/testbed/paper-network.js";
import { VirtualRig } from "../../../src/harness/virtual-rig.js";
import type { Feed } from "../../../src/runtime/feed.js";
import { openInkRenderer } from "../../../src/ui/dashboard/ink-renderer.js";
import { press } from "../../../src/ui/dashboard/input/press.js";
import type { Wish } from "../../../src/ui/dashboard/messages.js";
import type { Role } from "../../../src/ui/dashboard/source.js";
import { View } from "../../../src/ui/dashboard/view.js";
import type { Colours } from "../../../src/ui/text/styled.js";
import { SampleFeed, snapshotAt } from "../../formats/recording/sample-feed.js";
import { unstyled } from "../../support/terminal.js";

export interface DeskOptions {
  role?: Role;
  columns?: number;
  rows?: number;
  colours?: Colours;
}

export class Desk {
  readonly view: View;
  readonly wishes: Wish[] = [];
  nowMs = 0;
  onWish: (wish: Wish) => void = (wish) => this.wishes.push(wish);
  readonly #renderer;

  constructor({ role = "controller", columns = 80, rows = 24, colours = "none" }: DeskOptions = {}) {
    this.view = new View(role, { columns, rows }, { nowMs: () => this.nowMs, wish: (wish) => this.onWish(wish) });
    this.#renderer = openInkRenderer(colours);
    onTestFinished(() => this.#renderer.close());
  }

  watch(feed: Feed): this {
    this.view.receive(feed.header);
    feed.subscribe((item) => this.view.receive(item));
    return this;
  }

  /** Keys by name, with spaces between them. */
  press(keys: string): this {
    for (const key of keys.split(" ")) press(this.view, key);
    return this;
  }

  get rows(): string[] {
    return this.#renderer.draw(this.view);
  }

  get screen(): string {
    return unstyled(this.rows.join("\n"));
  }
}

/** With one snapshot, and a feed to fill by hand. */
export function sampleDesk(options?: DeskOptions, feed = new SampleFeed()): { desk: Desk; feed: SampleFeed } {
  const desk = new Desk(options).watch(feed);
  feed.emit(snapshotAt(1000));
  return { desk, feed };
}

/** The paper's network, with every node served. */
export async function deskAtRig(options?: DeskOptions): Promise<{ desk: Desk; rig: VirtualRig }> {
  const rig = await VirtualRig.start({ network: new Network(paperNetwork) });
  const desk = new Desk(options).watch(rig);
  desk.onWish = (wish) => {
    if (wish.type === "command") desk.view.receive({ type: "outcome", ...rig.perform(wish.command) });
  };
  await rig.pass(30_000);
  return { desk, rig };
}
