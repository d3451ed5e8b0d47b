/** What lies over the panels: the open dialog, and the answer to the last command. */

import type { ReactNode } from "react";
import type { Outcome } from "../../../controller/operator.js";
import { clamp } from "../../../core/base/clamp.js";
import { fit, gap, type Line, type Size, span, toned, widthOf, wrap } from "../../text/styled.js";
import { Block } from "../drawing/block.js";
import { framed, scrolledTo, scrollNote, type Trim } from "../drawing/frame.js";
import type { Dialog, Menu } from "../input/dialog.js";
import type { View } from "../view.js";
import { helpLines, roomFor } from "./help.js";

interface Card extends Trim {
  readonly lines: readonly Line[];
}

const TEXT_COLUMNS = 54;
const MENU_COLUMNS = 34;
const MENU_ROWS = 20;

const widest = (lines: readonly Line[]): number => Math.max(0, ...lines.map(widthOf));
const titled = (title: string): Line => [span(title, "strong")];

function menuCard({ title, prompt, typed, cursor, choices }: Menu, room: Size): Card {
  const found = choices(typed);
  const labelColumns = Math.max(0, ...found.map(({ label }) => label.length));
  const all = found.map(({ label, note = "" }) => [span(label.padEnd(labelColumns)), gap(2), span(note, "faint")]);
  const columns = Math.min(room.columns, Math.max(MENU_COLUMNS, title.length, widest(all)));
  const rows = Math.min(MENU_ROWS, room.rows - 1);
  const top = scrolledTo(cursor, all.length, rows);
  const lines = all.map((line, row) => (row === cursor ? toned(fit(line, columns), "chosen") : line));
  const input = [span("> ", "accent"), typed === "" ? span(prompt, "faint") : span(typed, "strong")];
  return {
    title: titled(title),
    footnote: scrollNote(top, all.length, rows),
    lines: [
      fit(input, columns),
      ...(all.length > 0 ? lines.slice(top, top + rows) : [[span("Nothing fits.", "warn")]]),
    ],
  };
}

function cardOf(dialog: Dialog, view: View, room: Size): Card | undefined {
  switch (dialog.kind) {
    case "menu":
      return menuCard(dialog, room);
    case "confirm": {
      const answers = [span("y", "accent"), span(" yes   "), span("n", "accent"), span(" no")];
      return {
        title: titled(dialog.title),
        emphasis: "warn",
        lines: [...wrap(dialog.question, TEXT_COLUMNS), [], answers],
      };
    }
    case "help": {
      const all = helpLines(view);
      const top = clamp(dialog.top, 0, all.length - room.rows);
      const lines = all.slice(top, top + room.rows).map((line) => fit(line, widest(all)));
      return { title: titled("Keys"), footnote: scrollNote(top, all.length, room.rows), lines };
    }
    case "align":
    case "filter":
      return undefined;
  }
}

/** `place` shares out the spare room: 0.5 centres it, and 1 puts it at the bottom right. */
function Floating({ card, screen, place }: { card: Card; screen: Size; place: number }): ReactNode {
  const size = {
    columns: Math.min(screen.columns, widest(card.lines) + 4),
    rows: Math.min(screen.rows - 2, card.lines.length + 2),
  };
  const left = Math.floor((screen.columns - size.columns) * place);
  const top = 1 + Math.floor((screen.rows - 2 - size.rows) * place);
  return <Block rect={{ left, top, ...size }} lines={framed(size, { emphasis: "accent", ...card }, card.lines)} />;
}

function messageCard({ ok, message }: Outcome, room: Size): Card {
  const lines = message.split("\n").flatMap((line) => wrap(line, Math.min(room.columns, 2 * TEXT_COLUMNS)));
  return { title: ok ? [] : [span("×", "bad")], emphasis: ok ? "good" : "bad", lines };
}

export function Overlay({ view }: { view: View }): ReactNode {
  const { dialog, message, size } = view;
  const room = roomFor(view);
  const card = dialog && cardOf(dialog, view, room);
  return (
    <>
      {card && <Floating card={card} screen={size} place={0.5} />}
      {message && <Floating card={messageCard(message, room)} screen={size} place={1} />}
    </>
  );
}
