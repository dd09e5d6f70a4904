import { addressKey, checkAddress } from '../document/syntax/address.ts';
import { parseEntry } from '../document/syntax/cursor.ts';
import { fromRaw, fromRawUtf8, toRaw } from '../document/syntax/encoding.ts';
import { checkName } from '../document/syntax/name.ts';
import { attempt, invalid, quote } from '../errors.ts';
import { eachLine } from './decode.ts';
import { foreignSyntax, isCommentLine } from './foreign.ts';
import type { Row, Visit } from './row.ts';

// Text that was copied from a web page or a chat. Between letters of some scripts, a joiner is part of the spelling.
const ODD_SPACE = /[\xa0\u2000-\u200a\u202f\u3000]/g;
const INVISIBLE = /[\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]|(?<![^\0-\x7f])[\u200c\u200d]+/g;
// One word with a dot before a letter, such as a URL. It was meant for a name, so that is what to find fault with.
const FAULTY_NAME = /^(?!\d+\.\d+\.\d+\.)([^\s#,;|]*\.[a-z][^\s,;|]*)(\s+#.*)?$/is;
const BEFORE_COMMENT = /^[^\w#]*#?[^#]*/;

export const FOR_BARE_NAMES = 'For a list of bare names, use apply with --ip 0.0.0.0.';

export function readHostsText(raw: string, visit: Visit): void {
  eachLine(raw, (content, number) => {
    const plain = plainLine(fromRawUtf8(content));
    const line = parseEntry(toRaw(plain));
    if (!line && isCommentLine(plain)) return;
    visit(number, (): Row => {
      const ip = line?.ip ?? missingAddress(plain.trim());
      if (!line?.count) throw invalid(`${ip} has no host name.`);
      const comment = line.comment();
      return {
        ip,
        names: line.names().map(fromRaw),
        enabled: line.enabled,
        comment: comment && fromRaw(comment),
        tags: [],
      };
    });
  });
}

/** A line with ordinary spaces and nothing invisible before its comment. */
export function plainLine(content: string): string {
  return content.replace(BEFORE_COMMENT, (part) => part.replace(ODD_SPACE, ' ').replace(INVISIBLE, ''));
}

/** The name on a plain line that holds one and no address. Several words are more likely a sentence than names. */
export function bareName(plain: string): string | undefined {
  const word = /^\s*([^\s#]+)\s*(\s#.*)?$/s.exec(plain)?.[1];
  // Digits and dots alone are a mistyped address.
  if (word === undefined || addressKey(word) !== undefined || /^[\d.]+$/.test(word)) return undefined;
  return attempt(() => checkName(word));
}

function missingAddress(plain: string): string {
  const foreign = foreignSyntax(plain);
  if (foreign) throw invalid(`${quote(plain)} is ${foreign}`);
  const name = bareName(plain);
  if (name) throw invalid(`${quote(name)} has no address. ${FOR_BARE_NAMES}`);
  const word = FAULTY_NAME.exec(plain.slice(0, 1024))?.[1];
  if (word) checkName(word);
  return checkAddress(/[^\s#]*/.exec(plain)?.[0]);
}
