// Turns the records of a CSV or JSON file into rows, and keeps what the user must be told about that.
import { familyOf } from '../document/syntax/address.ts';
import { MAX_COMMENTED_LINE } from '../document/syntax/comment.ts';
import { nameKey, withoutFinalDot } from '../document/syntax/name.ts';
import { invalid, quote } from '../errors.ts';
import { addressesOf, listOf, stateOf, stateWord, switchOf, textOf, wordsOf } from './cells.ts';
import { type Choices, type ColumnRole, type Columns, listed } from './columns.ts';
import { FOR_BARE_NAMES } from './hosts.ts';
import { aliasesIn, namesIn } from './name-cells.ts';
import type { Row } from './row.ts';

const MAX_REMEMBERED = 1000;
const MAX_UNKNOWN_STATES = 5;
const OTHER_RECORD =
  /(?:^|\()(CNAME|MX|NS|SOA|TXT|SRV|PTR|CAA|DNAME|DS|DNSKEY|RRSIG|NSEC3?|SSHFP|TLSA|HTTPS|SVCB|SPF|NAPTR|WINS)\b/i;
const BLOCKING = /^(0\.0\.0\.0|127\.0\.0\.1|::1?)$/;
const LINE_BREAK = /[\n\v\f\r\x85\u2028\u2029]/;
// The longest address, and the signs around it and the name.
const REST_OF_LINE = 52;
const APEX = /^(@|\(same as parent folder\))$/;

export class Table {
  readonly choices: Choices;
  /** Whether the file says in so many words that it has no entries, as JSON's `[]` does. */
  meantEmpty = false;
  readonly #used = new Map<string, Set<string>>();
  readonly #ignored = new Set<string>();
  readonly #remarks = new Map<string, { line: number; count: number }>();
  readonly #notes: string[] = [];
  readonly #unknownStates = new Set<string>();
  #last: Columns | undefined;

  constructor(choices: Choices = {}) {
    this.choices = choices;
  }

  /** Something about the whole file. */
  tell(note: string): void {
    this.#notes.push(note);
  }

  /** Something that was done to a row. It is told once, with a count. */
  remark(what: string, line: number): void {
    const known = this.#remarks.get(what);
    if (known) known.count++;
    else if (this.#remarks.size < MAX_REMEMBERED) this.#remarks.set(what, { line, count: 1 });
  }

  notes(): string[] {
    const used = [...this.#used].map(([field, titles]) => `${field} from ${listed([...titles])}`);
    const ignored = this.#ignored.size > 0 ? ` Ignored ${listed([...this.#ignored])}.` : '';
    const remarks = [...this.#remarks].map(
      ([what, { line, count }]) => `${what}: ${count === 1 ? 'line' : `${count} rows, from line`} ${line}.`,
    );
    return [...this.#notes, ...(used.length > 0 ? [`Read the ${used.join('; ')}.${ignored}`] : []), ...remarks];
  }

  /** A row for each address of the record. Throws `ERR_INVALID_ARGUMENT` for a bad record. */
  rowsOf(columns: Columns, values: readonly unknown[], line: number): Row[] {
    if (columns.fault) throw invalid(columns.fault);
    if (columns !== this.#last) this.#remember(columns);
    const { at, titles } = columns;
    const type = at.type.length > 0 && OTHER_RECORD.exec(String(values[at.type[0] ?? -1]))?.[1];
    if (type) {
      this.remark(`Left out ${type.toUpperCase()} records, which a hosts file cannot hold`, line);
      return [];
    }
    const addresses = gather(at.address, (column) => addressesOf(values[column]));
    if (addresses.length === 0) addresses.push(this.#givenAddress(columns, line));
    if (at.type.length > 0 && values[at.type[0] ?? -1] === 'allow' && BLOCKING.test(addresses[0] ?? ''))
      throw invalid(`Its type is "allow", but ${addresses[0]} would block it.`);
    const names = this.#namesOf(columns, values, line);
    let enabled = true;
    for (const column of at.state) {
      const title = titles[column] ?? '';
      if (!this.#isOff(title, columns.roles.get(column), values[column], line)) continue;
      if (enabled) this.remark(`Switched off by ${quote(title)}`, line);
      enabled = false;
    }
    const description = gather(at.comment, (column) => [textOf('comment', values[column])]).join(' ');
    const comment = LINE_BREAK.test(description) ? this.#onOneLine(description, names, line) : description;
    const tags = gather(at.tags, (column) => listOf('tag', values[column], /;/, textOf));
    const id = values[at.id[0] ?? -1];
    if (addresses.length > 2 || (addresses[1] && familyOf(addresses[1]) === familyOf(addresses[0] ?? '')))
      this.remark('Gave a name several addresses of one family', line);
    return addresses.map((ip, index) => ({
      ip,
      names,
      enabled,
      comment: comment.trim() || undefined,
      tags,
      id: index === 0 && typeof id === 'string' ? id.trim() : undefined,
    }));
  }

  /** A description of several lines as a comment that fits beside any of the names. */
  #onOneLine(description: string, names: readonly string[], line: number): string {
    this.remark('Joined the lines of a comment', line);
    const joined = description
      .split(LINE_BREAK)
      .flatMap((part) => part.trim() || [])
      .join(' ');
    const room = names.reduce(
      (least, name) => Math.min(least, MAX_COMMENTED_LINE - REST_OF_LINE - name.length),
      MAX_COMMENTED_LINE,
    );
    if (Buffer.byteLength(joined) <= room) return joined;
    this.remark('Cut a comment short, to fit its line', line);
    const { read } = new TextEncoder().encodeInto(joined, new Uint8Array(Math.max(0, room - Buffer.byteLength('…'))));
    return `${joined.slice(0, read)}…`;
  }

  #givenAddress(columns: Columns, line: number): string {
    const { ip } = this.choices;
    const hasColumn = columns.at.address.length > 0;
    if (ip === undefined)
      throw invalid(`It has no address${lacking(columns, 'address')}.${hasColumn ? '' : ` ${FOR_BARE_NAMES}`}`);
    if (hasColumn) this.remark('Took the address from --ip, since the row has none', line);
    return ip;
  }

  #isOff(title: string, role: ColumnRole | undefined, value: unknown, line: number): boolean {
    if (role === 'keaState') return !/^0?$/.test(stateWord(value));
    if (role === 'phpIpamState') return /^(1|offline)$/i.test(stateWord(value));
    if (role !== 'status') return switchOf(title, value) === (role === 'disabled');
    // Such a column may be about anything: a state of the USA, or a step in somebody's workflow.
    const word = stateWord(value);
    const state = stateOf(word);
    if (state === undefined && word !== '') {
      const isNamed = this.#unknownStates.has(word) || this.#unknownStates.size < MAX_UNKNOWN_STATES;
      if (isNamed) this.#unknownStates.add(word);
      this.remark(
        `Kept on, since ${isNamed ? quote(word) : 'another word'} under ${quote(title)} is no known state`,
        line,
      );
    }
    return state === false;
  }

  #namesOf(columns: Columns, values: readonly unknown[], line: number): string[] {
    const { at, titles, roles } = columns;
    const domain = withoutFinalDot(wordsOf('domain', values[at.domain[0] ?? -1])).replace(/^\.|^workgroup$/i, '');
    const names = gather(at.name, (column) => {
      const role = roles.get(column);
      const value = values[column];
      if (column === at.name[0] && at.switch.some((each) => stateOf(stateWord(values[each])) === false)) {
        if (value) this.remark(`Left out a ${quote(titles[column])} that is switched off`, line);
        return [];
      }
      if (typeof value === 'string' && APEX.test(value)) {
        if (domain) return [domain];
        throw invalid(`${quote(value)} stands for the zone, and no column names that. Add one titled "Zone".`);
      }
      const found = namesIn(value, titles[column] ?? '', role);
      if (found.length > 1 && typeof value === 'string' && !value.includes('.'))
        this.remark(`Took the words under ${quote(titles[column])} for several names`, line);
      // DNS tools write a final dot, but in a hosts file that makes another name.
      const isDns = role === 'fullName' || at.type.length > 0;
      return found.map((name) => {
        if (name.endsWith('.'))
          this.remark(isDns ? "Dropped a name's final dot" : 'Kept a final dot, which makes it another name', line);
        if (isDns && (name.endsWith('.') || role === 'fullName')) return withoutFinalDot(name);
        return domain ? this.#qualified(name, domain, isDns, line) : name;
      });
    });
    if (names.length === 0) throw invalid(`It has no host name${lacking(columns, 'name')}.`);
    if (at.aliases.length === 0) return names;
    return names.concat(gather(at.aliases, (column) => aliasesIn(values[column], titles[column] ?? '')));
  }

  #qualified(name: string, domain: string, isDns: boolean, line: number): string {
    const [own, suffix] = [nameKey(name), nameKey(domain)];
    if (`.${own}`.endsWith(`.${suffix}`)) return name;
    if (suffix.startsWith(`${own}.`) && !isDns) {
      this.remark('Took a domain that starts with the name for the full name', line);
      return domain;
    }
    if (isDns || !name.includes('.')) return `${name}.${domain}`;
    this.remark('Added no domain to a name that has a dot', line);
    return name;
  }

  #remember(columns: Columns): void {
    this.#last = columns;
    const fields = Object.entries(columns.at);
    for (const [column, title] of columns.titles.entries()) {
      const field = fields.find(([, positions]) => positions.includes(column))?.[0];
      const titles = field ? (this.#used.get(field) ?? new Set<string>()) : this.#ignored;
      if (field) this.#used.set(field, titles);
      if (titles.size < MAX_REMEMBERED) titles.add(title || `column ${column + 1}`);
    }
  }
}

/** The values of several columns, each once. */
function gather(positions: readonly number[], read: (column: number) => string[]): string[] {
  if (positions.length > 1) return [...new Set(positions.flatMap(read))];
  return positions[0] === undefined ? [] : read(positions[0]);
}

function lacking({ at, titles }: Columns, field: 'address' | 'name'): string {
  return at[field].length > 0 || titles.length === 0
    ? ''
    : ` among ${listed(titles)}. Choose one with --column ${field}=KEY`;
}
