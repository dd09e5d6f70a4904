// Walks raw JSON where it stands. `JSON.parse` would hold the whole file as objects, tell no lines, and drop repeated keys.
import { parse, printParseErrorCode, visit } from 'jsonc-parser';
import { fromRawUtf8 } from '../document/syntax/encoding.ts';
import { lineCounter, unreadable } from './decode.ts';

const MAX_DEPTH = 32;
const TOKEN = /["[\]{}/]/g;
const SCALAR_END = /[\s,\]}/]|$/g;

/** A value in the text, with its key if it is in an object. */
export interface Member {
  key: string;
  start: number;
  end: number;
}

/** Comments and trailing commas are allowed. The other functions here expect text that has passed this. */
export function assertJson(text: string): void {
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth > MAX_DEPTH)
      throw unreadable(`Line ${lineCounter(text)(offset)} is nested too deeply for a list of entries.`);
  };
  const leave = (): void => void depth--;
  const onError = (code: number, offset: number): never => {
    const fault = printParseErrorCode(code)
      .replace(/\B[A-Z]/g, ' $&')
      .toLowerCase();
    throw unreadable(`Line ${lineCounter(text)(offset)} is not valid JSON: ${fault}.`);
  };
  const visitor = { onArrayBegin: enter, onObjectBegin: enter, onArrayEnd: leave, onObjectEnd: leave, onError };
  visit(text, visitor, { allowTrailingComma: true });
}

export function rootOf(text: string): Member {
  return { key: '', start: nextValue(text, 0), end: text.length };
}

/** The elements of an array or the properties of an object. Anything else has none. */
export function* membersOf(text: string, { start: open }: Member): Generator<Member> {
  if (text[open] !== '{' && text[open] !== '[') return;
  for (let start = nextValue(text, open + 1); text[start] !== '}' && text[start] !== ']'; ) {
    let key = '';
    if (text[open] === '{') {
      const end = endOfString(text, start);
      key = parsed(text, { key, start, end }) as string;
      start = nextValue(text, end);
    }
    const end = endOfValue(text, start);
    yield { key, start, end };
    start = nextValue(text, end);
  }
}

export function parsed(text: string, { start, end }: Member): unknown {
  const source = fromRawUtf8(text.slice(start, end));
  if (text[start] === '"' && source.endsWith('"') && !source.includes('\\')) return source.slice(1, -1);
  try {
    return JSON.parse(source);
  } catch {
    return parse(source, [], { allowTrailingComma: true });
  }
}

/** Skips space, separators and comments. */
export function nextValue(text: string, from: number): number {
  for (let at = from; ; ) {
    const character = text[at];
    if (character === '/') at = endOfComment(text, at);
    else if (character === ',' || character === ':' || (character !== undefined && character <= ' ')) at++;
    else return at;
  }
}

function endOfComment(text: string, start: number): number {
  const close = text[start + 1] === '*' ? '*/' : '\n';
  const at = text.indexOf(close, start + 2);
  return at === -1 ? text.length : at + close.length;
}

function endOfString(text: string, start: number): number {
  let at = start + 1;
  while (text[at] !== '"') at += text[at] === '\\' ? 2 : 1;
  return at + 1;
}

function endOfValue(text: string, start: number): number {
  if (text[start] === '"') return endOfString(text, start);
  if (text[start] !== '{' && text[start] !== '[') {
    SCALAR_END.lastIndex = start;
    return SCALAR_END.exec(text)?.index ?? text.length;
  }
  let at = start;
  let depth = 0;
  do {
    TOKEN.lastIndex = at;
    TOKEN.test(text);
    at = TOKEN.lastIndex - 1;
    const token = text[at];
    if (token === '"') at = endOfString(text, at);
    else if (token === '/') at = endOfComment(text, at);
    else [at, depth] = [at + 1, depth + (token === '{' || token === '[' ? 1 : -1)];
  } while (depth > 0);
  return at;
}
