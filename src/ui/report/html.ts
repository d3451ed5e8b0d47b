/** HTML in which text is escaped unless it is marked as markup, so that nothing from a recording can become a tag. */
import { printable } from "../../core/base/text.js";

export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function textOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(textOf).join("");
  if (content === false || content === undefined) return "";
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + textOf(contents[index])).join(""));
}

export interface HtmlColumn<Row> {
  readonly title: string;
  readonly numeric?: true;
  cell(row: Row): Content;
}

export function table<Row>(rows: readonly Row[], columns: readonly HtmlColumn<Row>[]): Markup {
  const look = ({ numeric }: HtmlColumn<Row>): Content => numeric && html` class="number"`;
  const headings = columns.map((column) => html`<th${look(column)}>${column.title}</th>`);
  const body = rows.map(
    (row) => html`<tr>${columns.map((column) => html`<td${look(column)}>${column.cell(row)}</td>`)}</tr>\n`,
  );
  return html`<div class="scroll"><table><thead><tr>${headings}</tr></thead>\n<tbody>${body}</tbody></table></div>`;
}
