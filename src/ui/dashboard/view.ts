/** The state of the dashboard: what it has been told, and where the user is in it. */

import type { Outcome } from "../../controller/operator.js";
import { clamp } from "../../core/base/clamp.js";
import type { Playback } from "../../formats/recording/player.js";
import type { ConsoleCommand } from "../../harness/commands.js";
import type { Size } from "../text/styled.js";
import type { Dialog } from "./input/dialog.js";
import { type Layout, layoutOf, MIN_SIZE, type TableName } from "./layout.js";
import type { Input, Wish } from "./messages.js";
import { Run, type Scene } from "./run.js";
import type { Role } from "./source.js";
import { TABLES } from "./tables/index.js";
import { type Entry, explanationLines, type Sort, sorted, visibleRows } from "./tables/table.js";
import { bannerLines } from "./widgets/banner.js";

export interface Surroundings {
  nowMs(): number;
  wish(wish: Wish): void;
}

/** Snapshots come at least once a second. */
const STALE_MS = 3000;
const MESSAGE_MS = { ok: 3000, refused: 8000 };

export class View {
  run: Run | undefined;
  playback: Playback | undefined;
  /** Why nothing comes from a monitor's controller. */
  contactProblem: string | undefined;
  quitting = false;

  focus: TableName = "nodes";
  expanded: "table" | "map" | undefined;
  dialog: Dialog | undefined;
  /** The key of the selected row, and the text that rows must hold, by table. */
  readonly selections = new Map<TableName, string>();
  readonly filters = new Map<TableName, string>();
  readonly sorts = new Map<TableName, Sort>();
  troubleFirst = false;
  showDetails = false;
  /** An index into `SPANS`. */
  span = 0;

  #message: (Outcome & { untilMs: number }) | undefined;
  #lastItem = { atMs: 0, heardMs: 0 };

  constructor(
    readonly role: Role,
    public size: Size,
    private readonly surroundings: Surroundings,
  ) {}

  receive(input: Exclude<Input, { type: "key" }>): void {
    if (input.type === "size") this.size = input.size;
    else if (input.type === "quitting") this.quitting = true;
    else if (input.type === "outcome") this.say(input.message, input.ok);
    else if (input.type === "contact") this.contactProblem = input.problem;
    else if (input.type === "playback") this.playback = input;
    else if (input.type === "past") for (const vitals of input.vitals) this.run?.addVitals(vitals);
    else if (input.type === "header") {
      this.run = new Run(input);
      this.selections.delete("events");
      // A question that was asked about one run must not be answered for another.
      if (this.role !== "replay") this.dialog = undefined;
    } else {
      this.run?.add(input);
      this.#lastItem = { atMs: input.atMs, heardMs: this.surroundings.nowMs() };
    }
  }

  get scene(): Scene | undefined {
    return this.run?.snapshot ? (this.run as Scene) : undefined;
  }

  /** On the run's own clock. */
  get nowMs(): number {
    return this.playback?.atMs ?? this.#lastItem.atMs + this.surroundings.nowMs() - this.#lastItem.heardMs;
  }

  /** The age of the snapshot, if it is too old to be trusted. */
  get staleMs(): number | undefined {
    const ageMs = this.nowMs - (this.run?.snapshot?.atMs ?? this.nowMs);
    return ageMs > STALE_MS || this.contactProblem !== undefined ? ageMs : undefined;
  }

  get mayOperate(): boolean {
    return this.role === "controller" || this.role === "operator";
  }

  get mayJog(): boolean {
    return this.mayOperate && this.scene?.snapshot.mode === "manual";
  }

  get message(): Outcome | undefined {
    return this.#message && this.surroundings.nowMs() < this.#message.untilMs ? this.#message : undefined;
  }

  get isCramped(): boolean {
    return this.size.columns < MIN_SIZE.columns || this.size.rows < MIN_SIZE.rows;
  }

  get layout(): Layout {
    const { selected } = this;
    return layoutOf(this.size, {
      focus: this.focus,
      expanded: this.dialog?.kind === "align" ? "alignment" : this.expanded,
      detailRows: selected ? explanationLines(selected.explain(), this.size).length + 2 : 0,
      bannerRows: bannerLines(this).length,
      hasTimeline: this.playback !== undefined,
      nodeCount: this.run?.header.testbed.nodes.length ?? 0,
    });
  }

  /** The selected row of the table in focus. */
  get selected(): Entry | undefined {
    const key = this.selections.get(this.focus);
    return key === undefined ? undefined : this.entries(this.focus).find((entry) => entry.key === key);
  }

  /** How many rows the table in focus shows. */
  get pageRows(): number {
    const rect = this.layout[this.focus];
    return rect ? visibleRows(TABLES[this.focus], rect) : 1;
  }

  /** The rows of a table, filtered and in order. */
  entries(name: TableName): Entry[] {
    const { scene } = this;
    const table = TABLES[name];
    const wanted = this.filters.get(name)?.toLowerCase();
    const all = scene ? table.entries(scene, this) : [];
    const matching = wanted ? all.filter((entry) => entry.words().toLowerCase().includes(wanted)) : all;
    const found = sorted(matching, this.sorts.get(name));
    return this.troubleFirst && !table.isLog ? found.toSorted((a, b) => +b.troubled - +a.troubled) : found;
  }

  /** The first move only selects: the first row, or the newest of a log. */
  moveSelection(byRows: number): void {
    const entries = this.entries(this.focus);
    const now = entries.findIndex(({ key }) => key === this.selections.get(this.focus));
    const start = TABLES[this.focus].isLog ? entries.length - 1 : 0;
    const wanted = now >= 0 ? now + byRows : Math.abs(byRows) === 1 ? start : start + byRows;
    const entry = entries[clamp(wanted, 0, entries.length - 1)];
    if (entry) this.selections.set(this.focus, entry.key);
  }

  open(dialog: Dialog): void {
    this.dialog = dialog;
  }

  toggle(setting: "troubleFirst" | "showDetails"): void {
    this[setting] = !this[setting];
  }

  say(message: string, ok = true): void {
    this.#message = { ok, message, untilMs: this.surroundings.nowMs() + MESSAGE_MS[ok ? "ok" : "refused"] };
  }

  dismissMessage(): void {
    this.#message = undefined;
  }

  send(command: ConsoleCommand): void {
    this.wish({ type: "command", command });
  }

  wish(wish: Wish): void {
    this.surroundings.wish(wish);
  }
}
