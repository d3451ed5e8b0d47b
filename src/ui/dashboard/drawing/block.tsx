/** Lines of styled text at a place on the screen: what every widget comes down to. */
import { Box, Text, Transform } from "ink";
import { createContext, type ReactNode, use } from "react";
import { type Colours, fit, type Line, toAnsi, toned } from "../../text/styled.js";
import type { Rect } from "../layout.js";

export const ColoursContext = createContext<Colours>("none");
/** Inside it, nothing looks current. */
export const StaleContext = createContext(false);

/** Ink keeps every text that it ever measured, so it measures a stand-in, and gets the lines only to draw them. */
export function Block({ rect, lines }: { rect: Rect; lines: readonly Line[] }): ReactNode {
  const [colours, stale] = [use(ColoursContext), use(StaleContext)];
  const lineAt = (row: number): Line =>
    fit(stale ? toned(lines[row] ?? [], "faint") : (lines[row] ?? []), rect.columns);
  return (
    <Box position="absolute" marginLeft={rect.left} marginTop={rect.top} width={rect.columns} height={rect.rows}>
      <Transform transform={(_, row) => toAnsi(lineAt(row), colours)}>
        <Text>{Array(rect.rows).fill(".").join("\n")}</Text>
      </Transform>
    </Box>
  );
}
