// Pairs the markers of unknown tools by their form. A marker without a partner is just a comment.

import type { Source } from '../syntax/source.ts';
import { eachComment } from './comment-lines.ts';
import { headingKey, isKindOfEnd, type MarkerWords, mayBeClosing, readMarker, titleIn } from './marker-pairs.ts';
import { type Comment, titleClosedBy } from './markers.ts';

export interface Pair {
  opening: Comment;
  closing: Comment;
}

interface Opener extends MarkerWords {
  comment: Comment;
  pair: Pair | undefined;
}

/** How many open markers with one first word a closing marker is tried against. It keeps the search linear. */
const LOOK_BACK = 16;

const FIT = { none: 0, firstWord: 1, prefix: 2, exact: 3 };

/** Pairs comments that say that they open and close. `unpaired` say that they close, and found no partner. */
export function findPairs(comments: readonly Comment[]): { pairs: Pair[]; unpaired: Comment[] } {
  const pairs: Pair[] = [];
  const unpaired: Comment[] = [];
  const byFirstWord = new Map<string | undefined, Opener[]>();
  // A heading such as "region eu" or "fin" must not cut short a pair with the usual keywords.
  const [usual, rare]: [Opener[], Opener[]] = [[], []];
  const repeats: [Opener, Pair][] = [];
  const lastClosing = comments.findLastIndex(({ text }) => mayBeClosing(text));
  for (const comment of comments.slice(0, lastClosing + 1)) {
    const words = readMarker(comment.text);
    if (words.opens + words.closes === 0 || isAboutTheFile(words)) continue;
    const plain = words.rare ? rare : usual;
    const alike = byFirstWord.get(words.subject[0]) ?? [];
    const opener = words.closes > 0 && (bestFit(alike, words, comment) ?? looseFit(plain, words, comment));
    if (opener) {
      opener.pair = { opening: opener.comment, closing: comment };
      pairs.push(opener.pair);
      while (alike.at(-1)?.pair) alike.pop();
      const above = alike.at(-1);
      if (above?.comment.text === opener.comment.text) repeats.push([above, opener.pair]);
    } else if (words.opens > 0) {
      const { subject, opens, closes } = words;
      const added = { subject, opens, closes, plain: words.plain, rare: words.rare, comment, pair: undefined };
      if (alike.length === 0) byFirstWord.set(subject[0], [added]);
      else alike.push(added);
      if (added.plain && subject.join() !== 'here') plain.push(added);
    } else if (words.plain && words.subject.length > 0) unpaired.push(comment);
  }
  // A tool that lost a closing marker and wrote a new block will delete from its first opening marker on.
  for (const [above, pair] of repeats) {
    if (above.pair) continue;
    above.pair = pair;
    pair.opening = above.comment;
  }
  return { pairs, unpaired };
}

/** "End of file" closes no tool's block. */
function isAboutTheFile({ subject }: MarkerWords): boolean {
  return subject.at(-1) === 'file' && (subject.length === 1 || subject.join() === 'etc,file');
}

/**
 * How much more the second marker closes than the first. It is 2 if one opening word became a closing one. Both may
 * hold both kinds of word, as "front end start" does.
 */
function closingExcess(opener: MarkerWords, closer: MarkerWords): number {
  return closer.closes - closer.opens - (opener.closes - opener.opens);
}

function fitOf(opener: Opener, closer: MarkerWords, { text }: Comment): number {
  if (opener.rare !== closer.rare) return FIT.none;
  const [a, b] = [opener.subject, closer.subject];
  let shared = 0;
  while (shared < a.length && a[shared] === b[shared]) shared++;
  if (shared === a.length && shared === b.length) return closingExcess(opener, closer) > 0 ? FIT.exact : FIT.none;
  if (closingExcess(opener, closer) < 2 || (closer.closes === 1 && isKindOfEnd(text))) return FIT.none;
  if (shared === a.length || shared === b.length) return FIT.prefix;
  return opener.plain === closer.plain ? FIT.firstWord : FIT.none;
}

/** The nearest of the openers that share most of the closer's subject. */
function bestFit(alike: readonly Opener[], closer: MarkerWords, comment: Comment): Opener | undefined {
  let best: Opener | undefined;
  let bestFit = FIT.none;
  for (let at = alike.length - 1; at >= Math.max(0, alike.length - LOOK_BACK) && bestFit < FIT.exact; at--) {
    const opener = alike[at] as Opener;
    const fit = opener.pair ? FIT.none : fitOf(opener, closer, comment);
    if (fit > bestFit) [best, bestFit] = [opener, fit];
  }
  return best;
}

/** The nearest opener, if the closer says nothing that it does not. A bare "END" says nothing at all. */
function looseFit(plain: Opener[], closer: MarkerWords, { text }: Comment): Opener | undefined {
  while (plain.at(-1)?.pair) plain.pop();
  const opener = plain.at(-1);
  if (!opener || !closer.plain || closingExcess(opener, closer) < 2 || isKindOfEnd(text)) return undefined;
  return closer.subject.every((word) => opener.subject.includes(word)) ? opener : undefined;
}

/** Pairs each "X end" or "End of X" with the nearest plain "X" above. Only comments that `isFree` takes count. */
export function findHeadedPairs(
  unpaired: readonly Comment[],
  source: Source,
  isFree: (text: string, start: number) => boolean,
): Pair[] {
  const keys = new Map<number, string>();
  for (const { text, start } of unpaired) {
    // "end X" is our own form, and only the exact header answers to it.
    if (titleClosedBy(text.replace(/^end of /, '')) !== undefined || isKindOfEnd(text)) continue;
    const key = headingKey(titleIn(text, 'closing'));
    if (key) keys.set(start, key);
  }
  const pairs: Pair[] = [];
  if (keys.size === 0) return pairs;
  const headings = new Map<string | undefined, Comment | undefined>([...keys.values()].map((key) => [key, undefined]));
  eachComment(source, [], (text, start, end) => {
    const closed = keys.get(start);
    const key = closed ?? headingKey(text);
    if (!headings.has(key) || !isFree(text, start)) return;
    const opening = headings.get(key);
    if (closed && opening) pairs.push({ opening, closing: { text, start, end } });
    headings.set(key, closed ? undefined : { text, start, end });
  });
  return pairs;
}

/** The opening marker often goes on with a date or a warning, which the closing one leaves out. */
export function titleOf({ opening, closing }: Pair): string {
  const [first, last] = [titleIn(opening.text, 'opening'), titleIn(closing.text, 'closing')];
  return (last !== '' && first.startsWith(last) ? last : first) || last || opening.text;
}
