/** Each direction of a link, as the terminal that receives it reports it. */
import { countedBer, type LinkView, type TerminalView } from "../../../controller/snapshot.js";
import { counted } from "../../../core/base/text.js";
import { fixed } from "../../text/figures.js";
import { type Span, span } from "../../text/styled.js";
import type { Scene } from "../run.js";

/** In the link's order. Empty for an older recording, which has only the link's one power. */
export const endsOf = (link: LinkView, { snapshot }: Scene): TerminalView[] =>
  link.terminals.flatMap(
    (end) => snapshot.terminals.find(({ name, dark }) => name === end && dark !== undefined) ?? [],
  );

export const powerCell = ({ dark, powerDbm = null }: TerminalView): Span =>
  dark ? span("dark", "bad") : span(fixed(powerDbm, 1));

export function powerText({ name, dark, powerDbm = null }: TerminalView): string {
  if (dark) return `${name} is dark`;
  return powerDbm === null ? `${name} gives no reading` : `${name} receives ${fixed(powerDbm, 1)} dBm`;
}

export function countText(end: TerminalView): string {
  const { bits, errors } = end;
  if (!bits) return "no count of errors";
  const rate = errors ? `, BER ${countedBer(end)?.toExponential(1)}` : "";
  return `${counted(errors ?? 0, "error")} in ${bits.toExponential(1).replace("+", "")} bits${rate}`;
}

/** Of the worse direction, if both have counted. */
export function countedBerCell(ends: readonly TerminalView[]): Span {
  const rates = ends.map(countedBer);
  if (rates.length === 0 || !rates.every((rate) => rate !== null)) return span("–");
  const worst = Math.max(...rates);
  return span(worst === 0 ? "0" : worst.toExponential(1));
}
