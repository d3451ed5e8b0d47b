/** Figures in block characters, to be read from across a room. */

/** Five rows of pixels each. */
const GLYPHS: Record<string, string> = {
  0: "### #.# #.# #.# ###",
  1: ".#. ##. .#. .#. ###",
  2: "### ..# ### #.. ###",
  3: "### ..# ### ..# ###",
  4: "#.# #.# ### ..# ..#",
  5: "### #.. ### ..# ###",
  6: "### #.. ### #.# ###",
  7: "### ..# ..# ..# ..#",
  8: "### #.# ### #.# ###",
  9: "### #.# ### ..# ###",
  "-": "... ... ### ... ...",
  ".": ". . . . #",
  d: "##. #.# #.# #.# ##.",
  a: "### #.# ### #.# #.#",
  r: "##. #.# ##. #.# #.#",
  k: "#.# #.# ##. #.# #.#",
  "?": "### ..# .## ... .#.",
};

/** A pixel is `scale` columns wide and as many half rows high. */
export function bigText(text: string, scale: number): string[] {
  const glyphs = [...text].map((character) => (GLYPHS[character] ?? GLYPHS["?"]).split(" "));
  const pixels = glyphs[0].map((_, row) => glyphs.map((glyph) => glyph[row]).join("."));
  const at = (x: number, y: number): number => Number(pixels[Math.floor(y / scale)]?.[Math.floor(x / scale)] === "#");
  return Array.from({ length: Math.ceil((pixels.length * scale) / 2) }, (_, row) =>
    Array.from({ length: pixels[0].length * scale }, (_, x) => " ▀▄█"[at(x, 2 * row) + 2 * at(x, 2 * row + 1)]).join(
      "",
    ),
  );
}
