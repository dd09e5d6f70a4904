// The values of a table's cells, or of an object's keys, as other programs write them.
import ipaddr from 'ipaddr.js';
import { attempt, invalid, quote } from '../errors.ts';
import { titleKey } from './titles.ts';

const INVISIBLE = /[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]/g;
const NOTHING = /^(\[n\/[as]\]|#?n\/a|[-–—?]+|<none>)$/i;
// What SQL and Python write for no value. In lower case, either could be somebody's machine.
const NO_VALUE = /^(NULL|None|\\N)$/;
const NO_ADDRESS = /^(none|null|no|false|disabled|unknown|tbd)$/i;

// Each list ends with the words of spreadsheets in other languages.
const ON = `true yes y on 1 enabled enable active up online alive live running connected ok used inuse assigned allocated
  reserved static dynamic dhcp slaac bound activereservation inactivereservation production poweredon
  wahr ja aktiv vrai oui actif verdadero si activo vero attivo verdadeiro sim ativo waar sant prawda tak истина да`;
const OFF = `false no n off 0 disabled disable inactive down offline dead stopped terminated deprecated decommissioned
  decommissioning retired deleted removed archived expired declined released failed planned inventory unused free available
  suspended paused exited shutoff poweredoff deallocated unreachable obsolete notactive notinuse
  falsch nein inaktiv deaktiviert faux non inactif falso inactivo nao inativo onwaar nee falskt nej fałsz nie ложь нет`;
const STATES = new Map([
  ...ON.split(/\s+/).map((word) => [titleKey(word), true] as const),
  ...OFF.split(/\s+/).map((word) => [titleKey(word), false] as const),
]);

/** APIs give a choice or a reference as an object: NetBox's status and primary IP, or PowerShell's address and array. */
function unwrapped(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const {
    address,
    IPAddressToString,
    __ansible_unsafe,
    value: choice,
    host,
    domain,
    name,
  } = value as Record<string, unknown>;
  if (typeof host === 'string' && typeof domain === 'string') return host ? `${host}.${domain}` : domain;
  return IPAddressToString ?? __ansible_unsafe ?? address ?? choice ?? name ?? value;
}

export function textOf(what: string, value: unknown): string {
  const text = unwrapped(value) ?? '';
  if (typeof text !== 'string') throw invalid(`Its ${what} must be text, not ${quote(value)}.`);
  return text.trim();
}

/** An address or a name, without what pasting adds. A placeholder such as `n/a` is empty. */
export function wordsOf(what: string, value: unknown): string {
  const text = textOf(what, value).replace(INVISIBLE, '').trim();
  return NOTHING.test(text) || NO_VALUE.test(text) ? '' : text;
}

/** The items of an array, or of text with separators. */
export function listOf(what: string, value: unknown, separator: RegExp, read = wordsOf): string[] {
  const items = unwrapped(value);
  if (Array.isArray(items)) return items.map((item) => read(what, item)).filter((item) => item !== '');
  const text = read(what, value);
  if (!separator.test(text)) return text === '' ? [] : [text];
  return listOf(what, text.split(separator), separator, read);
}

export function addressesOf(value: unknown): string[] {
  if (typeof value === 'string' && /^(\d{10,12}|\d{1,3}(,\d{3}){3}|\d[.,]\d+E\+\d+)$/.test(value))
    throw invalid(
      `${quote(value)} is not an IP address: a spreadsheet made a number of it. Format the column as text.`,
    );
  return listOf('address', value, /[\s;,]+/)
    .filter((text) => !NO_ADDRESS.test(text))
    .map(withoutPrefix);
}

/** `10.0.0.5/24` is an interface's address. `10.0.0.0/24` is a network, and stays to be refused as one. */
function withoutPrefix(text: string): string {
  const cidr = text.includes('/') ? attempt(() => ipaddr.parseCIDR(text)) : undefined;
  if (!cidr) return text;
  const bytes = cidr[0].toByteArray();
  const hostBits = bytes
    .map((byte) => byte.toString(2).padStart(8, '0'))
    .join('')
    .slice(cidr[1]);
  return hostBits.length > 1 && !hostBits.includes('1') ? text : text.slice(0, text.indexOf('/'));
}

/** Whether a word means on or off, if it is known to mean either. */
export function stateOf(word: string): boolean | undefined {
  return STATES.get(word) ?? (/^([-+]\d|[[{])/.test(word) ? undefined : STATES.get(titleKey(word)));
}

export function stateWord(value: unknown): string {
  const plain = unwrapped(value) ?? '';
  return typeof plain === 'object' ? JSON.stringify(plain) : String(plain).trim();
}

/** The value of a column such as "Enabled", which must be on, off or empty. */
export function switchOf(title: string, value: unknown): boolean | undefined {
  const word = stateWord(value);
  const state = stateOf(word);
  if (word === '' || state !== undefined) return state;
  throw invalid(
    `${quote(title)} must be true or false, or a word like active or disabled, not ${quote(unwrapped(value))}. To ignore the column, add --column state=`,
  );
}
