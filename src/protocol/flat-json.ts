/** The little of JSON that a frame may hold: names with integers or plain text. The closing brace is the frame's. */

export type Fields = Record<string, string | number | undefined>;

const TEXT = String.raw`"[ !#-[\]-z|~]*"`;
const FIELD = ` *${TEXT} *: *(?:${TEXT}|-?(?:0|[1-9][0-9]*)) *`;
const GRAMMAR = new RegExp(`^[{]${FIELD}(?:,${FIELD})*$`);

/** Reads `{"name":value,…`. Undefined for anything else. */
export function parseFlat(body: string): Fields | undefined {
  return GRAMMAR.test(body) ? JSON.parse(`${body}}`) : undefined;
}

/** Text goes out as it is: `wireText` makes any text fit. */
export function flatText(fields: Fields): string {
  const written = Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : [typeof value === "number" ? `"${name}":${value}` : `"${name}":"${value}"`],
  );
  return `{${written.join(",")}`;
}
