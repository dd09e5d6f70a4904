import Papa from 'papaparse';
import { fromRawUtf8 } from '../document/syntax/encoding.ts';
import { invalid, quote } from '../errors.ts';
import { headOf, lineCounter, unreadable } from './decode.ts';
import { holdsAddress, missingHeader, shapeOf, unpad } from './header.ts';
import type { Visit } from './row.ts';
import type { Table } from './table.ts';

// A spreadsheet that splits on semicolons starts a cell after each one.
const FORMULA = /(^|;)(?=['\s]*[=+\-@＝＋－＠])/g;
const ESCAPED_FORMULA = /(^|;)'(?=['\s]*[=+\-@＝＋－＠])/g;
// An empty row, or the rule of a table that was drawn as text.
const BLANK = /^([-+:=]{3,})?$/;
// Words such as "free" or "down" are left to be comments.
const SWITCHED_OFF = /^(false|no|n|off|0|disabled|inactive|deprecated|falsch|faux|falso)$/i;
const AFTER_QUOTE = /"([\x80-\xff]{2,12})(?=[ \t]*(?:[,;|\t\n]|$))/g;

export function readCsv(given: string, visit: Visit, table: Table): void {
  // The parser lets space follow a closing quote, but cannot see a no-break space in raw text.
  const raw = given.replace(AFTER_QUOTE, (all, after: string) => (fromRawUtf8(after).trim() === '' ? '" ' : all));
  const head = headOf(raw);
  const shape = shapeOf(head, table.choices);
  if (!shape) throw unreadable(missingHeader(head, table.choices));
  const { delimiter, columns, hasHeader } = shape;
  // The head and the raw text differ in their offsets, but not in their lines.
  let start = 0;
  for (let line = lineCounter(`${head}\n`)(shape.start); line > 1; line--)
    start = raw.indexOf('\n', start) + 1 || raw.length;
  const { titles, fault } = columns;
  if (fault) throw unreadable(fault);
  if (!hasHeader) table.tell('Found no header row, and went by the first row.');
  for (const [above, content] of head.slice(0, shape.start).split('\n').entries()) {
    const cells = content.replaceAll('"', '').split(delimiter).map(unpad);
    if (!/^\s*#/.test(content) && cells.some(holdsAddress))
      table.remark('Left out what is above the header row', above + 1);
  }
  const keyTitles = [columns.at.address, columns.at.name].map(([at = -1]) => titles[at]);
  const lineOf = lineCounter(raw);
  let offset = start;
  Papa.parse<string[]>(raw.slice(start), {
    delimiter,
    newline: '\n',
    // The fast mode holds all lines at once.
    fastMode: false,
    step: ({ data, errors, meta }) => {
      const line = lineOf(offset);
      offset = start + meta.cursor;
      // An open quote swallows the rows below it, so skipping this one would lose them unnoticed.
      if (errors.some(({ code }) => code === 'MissingQuotes'))
        throw unreadable(`Line ${line} has a quote that is never closed.`);
      if (data.some((cell) => cell.includes('\n') && (errors.length > 0 || holdsRow(cell, delimiter, titles.length))))
        throw unreadable(
          `Line ${line} has a stray quote, which makes one cell of the lines down to ${lineOf(offset - 1)}.`,
        );
      const cells = data.map((cell) => unpad(fromRawUtf8(cell)));
      const repeatsHeader = hasHeader && cells.every((cell, at) => cell === titles[at]);
      if (repeatsHeader || cells.every((cell) => BLANK.test(cell))) return;
      if (isComment(cells, columns.at.comment[0] === 0)) {
        if (cells.some((cell) => holdsAddress(cell.replace(/^#+\s*/, ''))))
          table.remark('Left out what is commented out with #', line);
        return;
      }
      // As a bad row it could be skipped, and the rows below it would be read by the wrong titles.
      if (hasHeader && keyTitles.every((title) => title && cells.includes(title)))
        throw unreadable(`Line ${line} starts another table, with other columns. Give each table on its own.`);
      if (hasHeader && cells.length < titles.length && offset === raw.length && !raw.endsWith('\n'))
        table.remark('The last row lacks cells and a line end, so the input may be cut short', line);
      visit(line, () => {
        if (errors.length > 0) throw invalid('It has a quote in the wrong place.');
        if (cells.some((cell, at) => at >= titles.length && cell !== '')) {
          throw invalid(`It has more cells than there are columns. Put quotes around text that holds "${delimiter}".`);
        }
        if (!hasHeader && !table.choices.comment) assertComment(cells[columns.at.comment[0] ?? -1] ?? '');
        return table.rowsOf(columns, cells.map(withoutEscapes), line);
      });
    },
  });
}

/** Two stray quotes can make a well-formed cell of the rows between them. */
function holdsRow(cell: string, delimiter: string, width: number): boolean {
  const rows = cell.split('\n').map((line) => line.split(delimiter).map(unpad));
  return rows.slice(1).some((row) => row.length === width && row.some(holdsAddress) && !row.every(holdsAddress));
}

/** `#12` numbers a row, `#N/A` is a spreadsheet's, and the text of a comment column may start with anything. */
function isComment(cells: readonly string[], startsWithComment: boolean): boolean {
  const [first = ''] = cells;
  if (!first.startsWith('#')) return false;
  return !((startsWithComment || /^#(\d+|N\/A)$/.test(first)) && cells.some(holdsAddress));
}

function assertComment(cell: string): void {
  if (SWITCHED_OFF.test(cell) || holdsAddress(cell))
    throw invalid(`With no header row, ${quote(cell)} would be read as a comment. Add a row of titles.`);
}

function withoutEscapes(cell: string): string {
  // `="…"` is how exports keep Excel from making a number of an address.
  if (cell.startsWith('="')) return /^="([^"]*)"$/.exec(cell)?.[1] ?? cell;
  return cell.includes("'") ? cell.replace(ESCAPED_FORMULA, '$1') : cell;
}

/** No cell opens as a formula, and `readCsv` gives each back as it was. */
export function csvLines(rows: readonly (readonly string[])[]): string {
  const safe = rows.map((cells) => cells.map((cell) => cell.replace(FORMULA, "$1'")));
  return safe.length === 0 ? '' : `${Papa.unparse(safe, { newline: '\n' })}\n`;
}
