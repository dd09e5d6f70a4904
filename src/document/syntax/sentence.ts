// Tells a remark that starts with an address from an entry that was commented out. A wrong "sentence" only leaves a
// comment alone, while a wrong "entry" would let an edit cut words out of it.

// Words that nobody calls a machine.
const GRAMMAR = new Set(
  (
    'the this that these those its their our your my of to for from with without by into onto until since because ' +
    'and or but not if when while where which who than then instead also only still again anymore formerly previously ' +
    'is are was were be been being has have had does did will would should must can cannot could might ' +
    'needs requires replaces replaced belongs points pointed moved moves renamed became becomes used uses runs serves ' +
    'works means goes went gone see via after before during tomorrow yesterday takes over under between about ' +
    'deprecated decommissioned obsolete migrated disabled removed replacing expired expires'
  ).split(' '),
);
// Words that may be either, so it takes two.
const COMMON = new Set(
  (
    'a an at on in as it no do use old new next last now today soon later here there down up off back away broken ' +
    'reserved unused retired temporary please keep remove ask day week month year'
  ).split(' '),
);

// The stock file of Windows has these among its instructions.
const [RHINO_ADDRESS, X_ADDRESS] = ['102.54.94.97', '38.25.63.10'];
const SAMPLES: Record<string, string> = { 'rhino.acme.com': RHINO_ADDRESS, 'x.acme.com': X_ADDRESS };

/** Only with one of these addresses can a line of full names read as a sentence. */
export function isSampleAddress(ip: string): boolean {
  return ip === RHINO_ADDRESS || ip === X_ADDRESS;
}

export function readsAsSentence(ip: string, words: readonly string[]): boolean {
  const [first = ''] = words;
  // A name with a final dot is fully qualified, so a single word before one ends a sentence.
  const last = words[words.length - 1] ?? '';
  if (last.endsWith('.') && /^(?!localhost\.)[^.]+\.$/.test(last)) return true;
  if (words.length === 1) return SAMPLES[first] === ip;

  const dotted = words.filter((word) => word.includes('.'));
  if (dotted.length === words.length) return false;
  // `box` beside `box.test` is its short name, whatever else the word means.
  const shortNames = new Set(['localhost', ...dotted.map((name) => name.slice(0, name.indexOf('.')).toLowerCase())]);
  const distinct = new Set(words.map((word) => word.toLowerCase()));
  const plain = [...distinct].filter((word) => /^[a-z]+$/.test(word) && !shortNames.has(word));
  if (plain.some((word) => GRAMMAR.has(word)) || plain.filter((word) => COMMON.has(word)).length > 1) return true;
  if (plain.length < 3 || plain[0] !== first.toLowerCase()) return false;
  // In any language: people put a full name before its aliases, and seldom in the midst of unrelated words.
  return first.length > 1 && (dotted.length > 0 || COMMON.has(plain[0]));
}
