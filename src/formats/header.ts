// Finds the delimiter and the columns of CSV text.
import Papa from 'papaparse';
import { addressKey } from '../document/syntax/address.ts';
import { parseEntry } from '../document/syntax/cursor.ts';
import { type Choices, type Columns, columnsOf, isComplete, listed } from './columns.ts';
import { FOR_BARE_NAMES } from './hosts.ts';

const DELIMITERS = [',', ';', '\t', '|'];
// A row that is not commented out beats any that is.
const LIVE_ROW = 1_000_000;

interface Shape {
  delimiter: string;
  columns: Columns;
  hasHeader: boolean;
  /** Where the data starts. */
  start: number;
}

interface Line {
  /** For each delimiter. */
  splits: { delimiter: string; cells: string[] }[];
  isComment: boolean;
  start: number;
  end: number;
}

/** The header row may follow a title or be commented out. With none, the first row of data tells the columns. */
export function shapeOf(text: string, choices: Choices): Shape | undefined {
  let header: (Shape & { isComment: boolean; score: number }) | undefined;
  let first = true;
  for (const { splits, isComment, start, end } of linesOf(text)) {
    let data = isComment ? [] : splits.filter(({ cells }) => cells.length > 1 && cells.some(holdsAddress));
    const isBare = data.length === 0 && !isComment && choices.ip !== undefined;
    if (isBare) data = splits.filter(({ cells }) => cells.some(holdsDomain));
    // Prose in a comment can look like titles, so the data must bear them out.
    const fits = ({ delimiter, cells }: Line['splits'][number]): boolean =>
      delimiter === header?.delimiter &&
      header.columns.at[isBare ? 'name' : 'address'].some((at) =>
        (isBare ? holdsDomain : holdsAddress)(cells[at] ?? ''),
      );
    if (header && data.length > 0 && (!header.isComment || data.some(fits))) return header;
    for (const { delimiter, cells } of first ? data : []) {
      const columns = (isBare ? columnsOfNames : columnsOfData)(cells, choices);
      if (columns) return { delimiter, columns, hasHeader: false, start };
    }
    for (const { delimiter, cells } of data.length > 0 ? [] : splits) {
      if (cells.length < 2 && choices.ip === undefined) continue;
      const columns = columnsOf(cells, choices);
      const score = Object.values(columns.at).flat().length + cells.length + (isComment ? 0 : LIVE_ROW);
      if (isComplete(columns, choices.ip) && score > (header?.score ?? 0))
        header = { delimiter, columns, hasHeader: true, start: end, isComment, score };
    }
    first &&= isComment;
  }
  return header?.isComment ? undefined : header;
}

/** Says what the likeliest row of titles lacks. */
export function missingHeader(text: string, choices: Choices): string {
  let titles: string[] = [];
  for (const { splits, isComment } of linesOf(text)) {
    if (splits.some(({ cells }) => cells.some((cell) => holdsAddress(cell) || holdsDomain(cell)))) break;
    for (const { cells } of isComment ? [] : splits) if (cells.length > titles.length) titles = cells;
  }
  const { at, fault } = columnsOf(titles, choices);
  if (fault && titles.length > 0) return fault;
  const flags = (['address', 'name'] as const).filter(
    (field) => at[field].length === 0 && (field === 'name' || choices.ip === undefined),
  );
  const seen = titles.length > 0 ? `, but has ${listed(titles)}` : '';
  const advice = flags.map((field) => `--column ${field}=${seen ? 'TITLE' : 'NUMBER'}`).join(' ');
  return `Found no header row. It needs columns titled like "IP Address" and "Hostname"${seen}. Choose with ${advice}.${flags.includes('address') ? ` ${FOR_BARE_NAMES}` : ''}`;
}

/** The columns of a text that may be a table, for a person to choose from. With no header row, they are its first cells. */
export function likelyTitles(text: string): readonly string[] | undefined {
  const shape = shapeOf(text, {});
  if (shape?.hasHeader) return shape.columns.titles;
  const first = [...linesOf(text)].find(({ isComment }) => !isComment);
  const widest = first?.splits.reduce((most, split) => (split.cells.length > most.cells.length ? split : most));
  // JSON has commas too, and a hosts file has tabs.
  const isOther = /^\s*[[{]/.test(text) || parseEntry(text.slice(first?.start, first?.end))?.count;
  return widest && widest.cells.length > 1 && !isOther ? widest.cells : undefined;
}

/** The address and the name are the first two cells, in either order, and the comment is the third. */
export function columnsOfData(cells: readonly string[], choices: Choices): Columns | undefined {
  const ip = cells.findIndex(holdsAddress);
  const isChosen = choices.address !== undefined && choices.name !== undefined;
  if (!isChosen && ip !== 0 && ip !== 1) return undefined;
  const usual = isChosen ? {} : { address: [`${ip + 1}`], name: [`${2 - ip}`], comment: ['3'] };
  const width = Object.keys(choices).some((key) => key !== 'ip') ? Math.max(3, cells.length) : 3;
  const titles = Array.from({ length: width }, (_, at) => `column ${at + 1}`);
  const columns = columnsOf(titles, { ...usual, ...choices });
  for (const at of columns.at.name) columns.roles.set(at, 'untitled');
  return columns;
}

/** With no address in the row, the name is the one cell that looks like a domain. */
function columnsOfNames(cells: readonly string[], choices: Choices): Columns | undefined {
  const name = cells.flatMap((cell, at) => (holdsDomain(cell) ? `${at + 1}` : []));
  if (name.length > 1 && !choices.name) return undefined;
  const titles = cells.map((_, at) => `column ${at + 1}`);
  return columnsOf(titles, { name, ...choices });
}

function* linesOf(top: string): Generator<Line> {
  for (let start = 0, count = 0; start < top.length && count < 200; count++) {
    // A title that was wrapped in its cell holds a line break.
    const rest = top.slice(start);
    const line =
      /^(?:(?<=^|[,;\t|])"[^"\n]{0,80}(?:\n[^"\n]{0,80}){1,3}"(?=[,;\t|\n])|"[^"\n]*"|[^\n])*/.exec(rest)?.[0] ?? '';
    const end = start + line.length + 1;
    if (!/^(sep=.|[\s,;|]*)$/i.test(line)) {
      const splits = DELIMITERS.map((delimiter) => ({
        delimiter,
        cells: Papa.parse<string[]>(line, { delimiter, newline: '\n' }).data[0]?.map(unpad) ?? [],
      }));
      yield { splits, isComment: /^\s*#(?!\d+[,;\t|]|[,;\t|])/.test(line), start, end };
    }
    start = end;
  }
}

export function holdsAddress(cell: string): boolean {
  return addressKey(cell.replace(/^="|"$|\/\d+$|[\u200b\ufeff]/g, '')) !== undefined;
}

export function holdsDomain(cell: string): boolean {
  return /^[\p{L}\d_-]+(\.[\p{L}\d_-]+)*\.\p{L}[\p{L}\d-]*\.?$/u.test(cell);
}

/** Papa Parse takes quotes for text when a space comes before them. */
export function unpad(cell: string): string {
  return ((cell.includes('"') ? /^\s+"([^"]*)"\s*$/.exec(cell)?.[1] : undefined) ?? cell).trim();
}
