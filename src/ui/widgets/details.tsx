/** The answer for the selected row: why this route, why dropped, what is wrong. */
import type { ReactNode } from "react";
import type { Rect } from "../dashboard/layout.js";
import type { View } from "../dashboard/view.js";
import { span, wrap } from "../styled.js";
import { Block } from "./block.js";
import { framed, inside } from "./frame.js";

export function Details({ view, rect }: { view: View; rect: Rect }): ReactNode {
  // Until the user chooses, the node most in need of an explanation gets it.
  const nodes = view.selected ? [] : view.entries("nodes");
  const entry = view.selected ?? nodes.find(({ troubled }) => troubled) ?? nodes.at(-1);
  const { title, paragraphs } = entry?.explain() ?? { title: [span("Why?", "strong")], paragraphs: [] };
  const room = inside(rect);
  const lines = paragraphs.flatMap(({ text, tone }) => wrap(text, room.columns, tone));
  const hint = !view.selected ? "↑↓ select another" : lines.length > room.rows && !view.expanded ? "e for more" : "";
  return <Block rect={rect} lines={framed(rect, { title, footnote: hint ? [span(hint, "faint")] : [] }, lines)} />;
}
