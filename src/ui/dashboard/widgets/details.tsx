/** The answer for the selected row: why this route, why dropped, what is wrong. */
import type { ReactNode } from "react";
import { span } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import { framed, inside } from "../drawing/frame.js";
import type { Rect } from "../layout.js";
import { explanationLines } from "../tables/table.js";
import type { View } from "../view.js";

export function Details({ view, rect }: { view: View; rect: Rect }): ReactNode {
  // Until the user chooses, the node most in need of an explanation gets it.
  const nodes = view.selected ? [] : view.entries("nodes");
  const entry = view.selected ?? nodes.find(({ troubled }) => troubled) ?? nodes.at(-1);
  const explanation = entry?.explain() ?? { title: [span("Why?", "strong")], paragraphs: [] };
  const lines = explanationLines(explanation, rect);
  const more = lines.length <= inside(rect).rows ? "" : view.expanded ? "…" : "e for more";
  const hint = view.selected ? more : "↑↓ select another";
  const trim = { title: explanation.title, footnote: hint ? [span(hint, "faint")] : [] };
  return <Block rect={rect} lines={framed(rect, trim, lines)} />;
}
