/** Rows of terminal output as SVG. Dots, bars and borders are drawn as shapes, so that no font can spoil them. */

const CELL = { width: 8, height: 16 };
const PADDING = 12;
const [PAPER, INK] = ["#14171c", "#d8dde4"];
const DOT_PLACES = [
  [0, 0],
  [0, 1],
  [0, 2],
  [1, 0],
  [1, 1],
  [1, 2],
  [0, 3],
  [1, 3],
];
/** From the middle of a cell: up, right, down, left. */
const ARMS: Record<string, string> = {
  ...{ "─": "rl", "│": "ud", "╭": "rd", "╮": "dl", "╰": "ur", "╯": "ul", "├": "udr", "┤": "udl" },
  ...{ "━": "rl", "┃": "ud", "┏": "rd", "┓": "dl", "┗": "ur", "┛": "ul" },
};
const ARM_PATHS: Record<string, string> = { u: "v-8", r: "h4", d: "v8", l: "h-4" };

interface Style {
  colour: string;
  bold?: boolean;
  inverse?: boolean;
}

/** Of xterm's 256 colours, those after the first 16. */
function xtermColour(index: number): string {
  const level = (step: number): number => (step === 0 ? 0 : 55 + 40 * step);
  const cube = [36, 6, 1].map((weight) => level(Math.floor((index - 16) / weight) % 6));
  return `rgb(${index >= 232 ? Array(3).fill(8 + 10 * (index - 232)) : cube})`;
}

function restyled(style: Style, code: string): Style {
  if (code.startsWith("38;5;")) return { ...style, colour: xtermColour(Number(code.slice(5))) };
  const changes: Record<string, Partial<Style>> = {
    0: { colour: INK, bold: false, inverse: false },
    1: { bold: true },
    7: { inverse: true },
    22: { bold: false },
    27: { inverse: false },
    39: { colour: INK },
  };
  return { ...style, ...changes[code] };
}

/** A path and the attributes to draw it with, or undefined for a letter. */
function shapeOf(character: string, x: number, y: number, colour: string): [string, string] | undefined {
  const code = character.charCodeAt(0);
  if (code >= 0x2800 && code <= 0x28ff) {
    const dots = DOT_PLACES.filter((_, bit) => code & (1 << bit));
    const path = dots.map(([column, row]) => `M${x + 2 + 4 * column} ${y + 2 + 4 * row}h0`).join("");
    return [path, `stroke="${colour}" stroke-width="2.8" stroke-linecap="round"`];
  }
  const eighths = code - 0x2580;
  if (eighths >= 1 && eighths <= 8)
    return [`M${x} ${y + CELL.height}v${-2 * eighths}h8v${2 * eighths}z`, `fill="${colour}"`];
  if (!Object.hasOwn(ARMS, character)) return undefined;
  const path = [...ARMS[character]].map((arm) => `M${x + 4} ${y + 8}${ARM_PATHS[arm]}`).join("");
  return [path, `stroke="${colour}" stroke-width="${"━┃┏┓┗┛".includes(character) ? 2 : 1}"`];
}

export function screenSvg(rows: readonly string[], columns: number): string {
  const grounds: string[] = [];
  const texts: string[] = [];
  const paths = new Map<string, string>();
  for (const [row, line] of rows.entries()) {
    const y = PADDING + row * CELL.height;
    let [x, style]: [number, Style] = [PADDING, { colour: INK }];
    for (const part of `\x1b[0m${line}`.split("\x1b[").slice(1)) {
      const characters = [...part.slice(part.indexOf("m") + 1)];
      style = restyled(style, part.slice(0, part.indexOf("m")));
      const colour = style.inverse ? PAPER : style.colour;
      if (style.inverse && characters.length > 0) {
        grounds.push(`<path d="M${x} ${y}h${characters.length * CELL.width}v16H${x}z" fill="${style.colour}"/>`);
      }
      const letters: [x: number, letter: string][] = [];
      for (const character of characters) {
        const shape = shapeOf(character, x, y, colour);
        if (shape) paths.set(shape[1], (paths.get(shape[1]) ?? "") + shape[0]);
        else if (character !== " ") letters.push([x, character.replace("&", "&amp;").replace("<", "&lt;")]);
        x += CELL.width;
      }
      if (letters.length === 0) continue;
      const look = `fill="${colour}"${style.bold ? ' font-weight="bold"' : ""}`;
      const [places, text] = [letters.map(([at]) => at).join(" "), letters.map(([, letter]) => letter).join("")];
      texts.push(`<text x="${places}" y="${y + 12.5}" ${look}>${text}</text>`);
    }
  }
  const [width, height] = [columns * CELL.width + 2 * PADDING, rows.length * CELL.height + 2 * PADDING];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" height="${height}" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13">`,
    "<title>The dashboard of fso demo, in a synthetic storm</title>",
    `<rect width="100%" height="100%" rx="8" fill="${PAPER}"/>`,
    ...grounds,
    ...[...paths].map(([look, path]) => `<path d="${path}" ${look}/>`),
    ...texts,
    "</svg>\n",
  ].join("\n");
}
