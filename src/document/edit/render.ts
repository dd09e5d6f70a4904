// Turns a draft's changes into splices.

import type { Layout } from '../blocks/layout.ts';
import { closingOf } from '../blocks/markers.ts';
import { endsOpenBlock, hasClosingLine, OURS, type Region } from '../blocks/outline.ts';
import { toRaw } from '../syntax/encoding.ts';
import { commentText, isBlank, parseLine, parseLoosely } from '../syntax/grammar.ts';
import type { Line } from '../syntax/line.ts';
import type { Source, Splice } from '../syntax/source.ts';
import type { Draft } from './draft.ts';
import { insertionPoint } from './placement.ts';

interface Rendered {
  /** In file order. */
  splices: Splice[];
  /** Those whose changes are in no tally. */
  untallied: Splice[];
  eol: string;
}

/** `isTallied` may count a changed line itself. */
export function splicesOf(draft: Draft, isTallied: (line: Line) => boolean): Rendered {
  const { source, outline } = draft;
  const eol = eolFor(source, draft.layout);
  for (const start of draft.toList) draft.lineAt(start);
  const tallied = draft.marks?.splices() ?? [];
  const untallied: Splice[] = [];
  const shrunk = new Set<Region>();
  let ownChanged = false;

  for (const { start, text } of tallied) {
    const region = outline.at(start);
    ownChanged ||= outline.own !== undefined && start >= outline.own.bodyStart && start < outline.own.bodyEnd;
    if (text === '' && region?.tool === OURS) shrunk.add(region);
  }
  for (const line of draft.loaded.values()) {
    if (!line || (line.place === 'own' && draft.notes)) continue;
    const splice = spliceFor(source, line, eol);
    if (!splice) continue;
    // A splice has a fixed cost, and changed lines often follow one another.
    const splices = isTallied(line) ? tallied : untallied;
    const last = splices[splices.length - 1];
    if (last?.end === splice.start && (last.text === '') === (splice.text === '')) {
      last.end = splice.end;
      last.text += splice.text;
    } else splices.push(splice);
    ownChanged ||= line.place === 'own';
    const region = splice.text === '' && line.place !== 'free' ? outline.at(line.start) : undefined;
    if (region?.tool === OURS) shrunk.add(region);
  }

  const tail = textOf(draft.tail, eol);
  const { own } = outline;
  if (own && (tail !== '' || draft.heading)) shrunk.delete(own);
  // The markers of a broken block may have those of another block between them.
  const broken = new Set(outline.breakages.map(({ title }) => title));
  const emptied = [...shrunk].filter((region) => !broken.has(region.title) && !hasEntries(draft, region));
  for (const region of emptied) removeMarkers(draft, region, untallied);

  let staysOpen = own !== undefined && !hasClosingLine(own) && !draft.notes && !emptied.includes(own);
  if (own && draft.notes && tail === '') {
    untallied.push({ start: withBlankAbove(source, own), end: own.end, text: '' });
  } else if (tail !== '' || (own && ownChanged && !emptied.includes(own))) {
    untallied.push(tailSplice(draft, tail, eol));
    staysOpen &&= footerOf(draft) === undefined;
  }
  const splices = tallied.concat(untallied.sort(inFileOrder)).sort(inFileOrder);
  if (own && staysOpen) keepApart(source, own, splices, eol);
  return { splices, untallied, eol };
}

function inFileOrder(a: Splice, b: Splice): number {
  return a.start - b.start || a.end - b.end;
}

/** Leaves a blank line where an open block would otherwise take in the lines below a block that went. */
function keepApart(source: Source, open: Region, splices: readonly Splice[], eol: string): void {
  let next = open.end;
  let last: Splice | undefined;
  for (const splice of splices) {
    if (splice.start === next && splice.text === '') [last, next] = [splice, splice.end];
  }
  if (last && !endsOpenBlock(source, next)) last.text = eol;
}

export function eolFor(source: Source, layout: Layout): string {
  // One LF in a file of CR line ends would turn all the others into plain whitespace.
  if (source.crOnly) return '\r';
  return layout.eol ?? source.eol ?? layout.defaultEol;
}

export function notesText(notes: readonly string[], eol: string): string {
  return notes.map((note) => (note ? `# ${toRaw(note)}` : '#') + eol).join('');
}

/** New lines, each followed by those split off from it. */
export function textOf(lines: readonly Line[], eol: string): string {
  const parts: string[] = [];
  const stack = lines.toReversed();
  for (let line = stack.pop(); line; line = stack.pop()) {
    if (!line.gone) parts.push(line.toString());
    if (line.below) for (const child of line.below) stack.push(child);
  }
  return parts.length === 0 ? '' : parts.join(eol) + eol;
}

/** `undefined` if a line of the source is as it was. */
export function spliceFor(source: Source, line: Line, eol: string): Splice | undefined {
  const { start, end } = line;
  const below = line.below ? textOf(line.below.toReversed(), eol) : '';
  if (line.gone) return { start, end, text: below };
  const text = line.toString();
  if (below === '' && text === source.raw(start, end - line.eol.length)) return undefined;
  // musl ignores a last name that no line break follows.
  const terminated = source.bytes[end - 1] === source.newline;
  return { start, end, text: text + (terminated ? line.eol : eol) + below };
}

/** Closing a person's heading would hand their entries to the next replace. */
function footerOf({ layout: { header = '', footer }, notes, heading }: Draft): string | undefined {
  return heading ? undefined : (footer ?? (notes && closingOf(header)));
}

function tailSplice(draft: Draft, tail: string, eol: string): Splice {
  const { source, layout, notes } = draft;
  const insertion = insertionPoint(source, draft.outline, layout);
  const { own } = draft.outline;
  if (layout.header === undefined) return { start: insertion, end: insertion, text: tail };

  const footer = footerOf(draft);
  const closing = footer === undefined || (own && hasClosingLine(own)) ? '' : `# ${footer}${eol}`;
  const text = notesText(notes ?? [], eol) + tail + closing;
  if (own) return { start: notes ? own.bodyStart : insertion, end: insertion, text };
  const blank = insertion === source.start ? '' : eol;
  return { start: insertion, end: insertion, text: `${blank}# ${layout.header}${eol}${text}` };
}

function hasEntries({ source, loaded, marks }: Draft, region: Region): boolean {
  for (let start = region.bodyStart; start < region.bodyEnd; ) {
    const end = source.lineEnd(start);
    const goes = marks?.action === 'remove' && marks.has(start);
    const line = goes ? undefined : (loaded.get(start) ?? parseLine(source.raw(start, end)));
    if (line && textOf([line], '\n') !== '') return true;
    start = end;
  }
  return false;
}

/** An emptied block goes with its notes and blank lines. Any other line in it is somebody's text, and stays. */
function removeMarkers({ source, marks }: Draft, region: Region, splices: Splice[]): void {
  let inNotes = true;
  let keepsText = false;
  const blanks: Splice[] = [];
  const visit = (raw: string, start: number): void => {
    if (marks?.has(start)) {
      inNotes = false;
      return;
    }
    const removal = { start, end: start + raw.length, text: '' };
    const isEntry = parseLine(raw) !== undefined;
    inNotes &&= !parseLoosely(raw) && commentText(raw) !== undefined;
    if (inNotes) splices.push(removal);
    else if (isBlank(raw)) blanks.push(removal);
    else if (!isEntry) keepsText = true;
  };
  source.eachLine(visit, region.bodyStart, region.bodyEnd);
  if (!keepsText) for (const blank of blanks) splices.push(blank);
  splices.push({ start: keepsText ? region.start : withBlankAbove(source, region), end: region.bodyStart, text: '' });
  splices.push({ start: region.bodyEnd, end: region.end, text: '' });
}

function withBlankAbove(source: Source, { start }: Region): number {
  const above = source.lineStart(start - 1);
  return isBlank(source.raw(above, start)) ? above : start;
}
