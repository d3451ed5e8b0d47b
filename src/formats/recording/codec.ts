/** Turns the items of a feed into the lines of a recording, and back. docs/recording.md defines the format. */
import { z } from "zod";
import type { TestbedEvent } from "../../controller/events.js";
import { type FeedItem, feedItemSchema, finiteItem } from "../../runtime/feed.js";
import { applyChange, changeBetween, isObject, type Json, type JsonObject } from "./changes.js";

/** The first snapshot and the first truth of each such span are written whole, so a reader can start there. */
const SPAN_MS = 60_000;

export const spanOf = (atMs: number): number => Math.floor(atMs / SPAN_MS);

/** Decimals kept, by the end of a field's name. Digits beyond these are noise, and would double the file. */
const DECIMALS: readonly [RegExp, number][] = [
  [/^latencyMs$/, 1],
  [/(Ms|Urad)$/, 0],
  [/(Db|Dbm|^log10Ber)$/, 2],
  [/MmPerHour$/, 3],
];

function rounded(value: unknown, field: string): Json {
  if (typeof value === "number") {
    if (!Number.isFinite(value)) return null;
    const decimals = Number.isInteger(value) ? undefined : DECIMALS.find(([name]) => name.test(field))?.[1];
    return decimals === undefined ? value : Math.round(value * 10 ** decimals) / 10 ** decimals;
  }
  if (Array.isArray(value)) return value.map((row) => rounded(row, field));
  if (!isObject(value)) return value as Json;
  // The keys of a table of rates are node ids, not names with units.
  if (field.endsWith("Gbps")) return { ...value };
  const copy: JsonObject = {};
  for (const key of Object.keys(value)) if (value[key] !== undefined) copy[key] = rounded(value[key], key);
  return copy;
}

interface State {
  atMs: number;
  fields: JsonObject;
}

export class Encoder {
  readonly #last = new Map<string, State>();

  /** Without its newline. */
  line(item: FeedItem): string {
    const { type, atMs: exactMs, ...rest } = item;
    const atMs = Math.round(exactMs);
    if (type === "event") return JSON.stringify(finiteItem({ type, atMs, ...rest } as FeedItem));
    const fields = rounded(rest, type) as JsonObject;
    const last = this.#last.get(type);
    this.#last.set(type, { atMs, fields });
    const set = last && spanOf(last.atMs) === spanOf(atMs) ? changeBetween(last.fields, fields) : undefined;
    return JSON.stringify(
      set ? { type: "change", atMs, of: type, sinceMs: last?.atMs, set } : { type, atMs, ...fields },
    );
  }
}

/** A later release may add types, but only of this form. Any other is a known type that was spoilt. */
const typeSchema = z.string().regex(/^[a-z][a-z-]*$/, "no type of line is spelled so");
const lineSchema = z.object({ type: typeSchema, atMs: z.number() });
const changeSchema = z.object({ of: typeSchema, sinceMs: z.number(), set: z.record(z.string(), z.unknown()) });
const ITEM_TYPES: ReadonlySet<string> = new Set(feedItemSchema.options.map((option) => option.shape.type.value));

/** The reader's or the writer's own word that a stretch of the run is not in the file. */
export function gapEvent(atMs: number, message: string): TestbedEvent {
  return { type: "event", atMs, kind: "notice", severity: "warning", subject: "recording", message };
}

export class Decoder {
  readonly #last = new Map<string, State>();
  #inGap = false;

  /** Undefined for a line that gives no item, such as one of a type from a later release. Throws on a wrong line. */
  item(line: unknown): FeedItem | undefined {
    const { type, atMs } = lineSchema.parse(line);
    if (type === "change") return this.#changed(atMs, changeSchema.parse(line));
    if (!ITEM_TYPES.has(type)) return undefined;
    if (type === "snapshot") this.#inGap = false;
    return this.#whole(type, atMs, line as JsonObject);
  }

  #changed(atMs: number, { of, sinceMs, set }: z.output<typeof changeSchema>): FeedItem | undefined {
    if (!ITEM_TYPES.has(of)) return undefined;
    const last = this.#last.get(of);
    if (last?.atMs === sinceMs) return this.#whole(of, atMs, applyChange(last.fields, set as Json) as JsonObject);
    this.#last.delete(of);
    if (this.#inGap) return undefined;
    this.#inGap = true;
    return gapEvent(atMs, "Lines are missing from the recording here. It goes on from its next whole snapshot.");
  }

  #whole(type: string, atMs: number, fields: JsonObject): FeedItem {
    this.#last.set(type, { atMs, fields });
    return feedItemSchema.parse({ ...fields, type, atMs });
  }
}
