/**
 * The difference between two JSON values, as recordings store it. In a change, anything but an object replaces the
 * old value, and an object says what changed inside it. Inside a list, a key is either a row's index, or the name of
 * a field whose new value is listed for every row.
 */

export type Json = null | boolean | number | string | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}

const SAME = Symbol("same");
/** An object cannot be replaced, only changed, so whatever holds it must be written whole. */
const UNLIKE = Symbol("unlike");
type Difference = Json | typeof SAME | typeof UNLIKE;

/** A row's own entry costs about four times as much as its place in a column. */
const COLUMN_SHARE = 1 / 4;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const isIndex = (key: string): boolean => /^\d+$/.test(key);

/** Undefined if the two do not have the same fields. */
export function changeBetween(before: JsonObject, after: JsonObject): JsonObject | undefined {
  const change = objectDifference(before, after);
  if (change === UNLIKE) return undefined;
  return change === SAME ? {} : change;
}

function difference(before: Json, after: Json): Difference {
  if (isObject(after)) return isObject(before) ? objectDifference(before, after) : UNLIKE;
  if (Array.isArray(after) && Array.isArray(before)) return listDifference(before, after);
  return before === after ? SAME : after;
}

function objectDifference(before: JsonObject, after: JsonObject): JsonObject | typeof SAME | typeof UNLIKE {
  const keys = Object.keys(after);
  if (keys.length !== Object.keys(before).length) return UNLIKE;
  const changed: [string, Json][] = [];
  for (const key of keys) {
    const change = Object.hasOwn(before, key) ? difference(before[key], after[key]) : UNLIKE;
    if (change === UNLIKE) return UNLIKE;
    if (change !== SAME) changed.push([key, change]);
  }
  return changed.length === 0 ? SAME : Object.fromEntries(changed);
}

function listDifference(before: Json[], after: Json[]): Json | typeof SAME {
  if (before.length !== after.length) return after;
  const rows = new Map<number, Json>();
  for (const [index, row] of after.entries()) {
    const change = difference(before[index], row);
    if (change === UNLIKE) return after;
    if (change !== SAME) rows.set(index, change);
  }
  if (rows.size === 0) return SAME;
  const columns = after.every(isObject) ? takeColumns(rows as Map<number, JsonObject>, after) : [];
  return Object.fromEntries([...rows, ...columns]);
}

/** Moves each field that changed in many rows out of the rows' changes, and into one list. */
function takeColumns(changes: Map<number, JsonObject>, rows: JsonObject[]): [string, Json[]][] {
  const counts = new Map<string, number>();
  for (const change of changes.values()) {
    for (const field of Object.keys(change)) counts.set(field, (counts.get(field) ?? 0) + 1);
  }
  const fields = [...counts]
    .filter(([field, count]) => count > 1 && count >= rows.length * COLUMN_SHARE && !isIndex(field))
    .map(([field]) => field)
    .filter((field) => rows.every((row) => row[field] === null || /number|boolean/.test(typeof row[field])));
  for (const [index, change] of changes) {
    const rest = Object.entries(change).filter(([field]) => !fields.includes(field));
    if (rest.length === 0) changes.delete(index);
    else changes.set(index, Object.fromEntries(rest));
  }
  return fields.map((field) => [field, rows.map((row) => row[field])]);
}

/** Leaves `before` as it was. Throws if the change does not fit it. */
export function applyChange(before: Json, change: Json): Json {
  if (!isObject(change)) return change;
  if (Array.isArray(before)) return applyToList(before, change);
  if (!isObject(before)) throw new Error(`${JSON.stringify(before)} has no fields to change`);
  const after = { ...before };
  for (const key of Object.keys(change)) {
    if (!Object.hasOwn(before, key)) throw new Error(`there is no field "${key}" to change`);
    after[key] = applyChange(before[key], change[key]);
  }
  return after;
}

function applyToList(before: Json[], change: JsonObject): Json[] {
  let after = [...before];
  for (const [key, value] of Object.entries(change)) {
    if (isIndex(key)) {
      const index = Number(key);
      if (index >= after.length) throw new Error(`there is no row ${key} to change`);
      after[index] = applyChange(after[index], value);
    } else {
      if (!Array.isArray(value) || value.length !== after.length)
        throw new Error(`"${key}" needs a value for each row`);
      after = after.map((row, index) => {
        if (!isObject(row) || !Object.hasOwn(row, key)) throw new Error(`there is no field "${key}" to change`);
        const copy = { ...row };
        copy[key] = value[index];
        return copy;
      });
    }
  }
  return after;
}
