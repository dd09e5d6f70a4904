// What the verbs mean, on a plain list of mappings. It shares no code with the product, and knows nothing of layout.

/** Each row spells one address. */
export const SPELLINGS = [
  ['10.0.0.1'],
  ['10.0.0.11'],
  ['110.0.0.1'],
  ['::1', '0:0:0:0:0:0:0:1'],
  ['fd00::a', 'FD00:0::000A'],
  ['fd00::a0'],
  ['::ffff:10.0.0.1', '::FFFF:a00:1'],
  ['fe80::1%lo0'],
];

const addressOf = (ip) => SPELLINGS.find((row) => row.includes(ip))?.[0];
const familyOf = (ip) => (ip.includes(':') ? 6 : 4);
const isValid = (name) => /^[\w-]+(\.[\w-]+)*\.?$/.test(name);

export function decode(bytes) {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString('utf16le');
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return Buffer.from(bytes).swap16().toString('utf16le');
  const text = bytes.toString();
  return text.includes('\ufffd') ? bytes.toString('latin1') : text;
}

/** The lines, each with its line end. */
export function linesOf(bytes) {
  const text = decode(bytes).replace(/^\ufeff/, '');
  return text.match(text.includes('\n') ? /[^\n]*\n|[^\n]+/g : /[^\r]*\r|[^\r]+/g) ?? [];
}

function readLine(line) {
  const [, hash, rest] = /^[ \t]*(#?)([^#]*)/.exec(line);
  const [ip, ...names] = rest.split(/[ \t\r\n]+/).filter(Boolean);
  if (!addressOf(ip) || (hash && (names.length === 0 || !names.every(isValid)))) return undefined;
  return { address: addressOf(ip), names, enabled: !hash };
}

/** The indexes of the first line of the block "dev" and of the line after its last. */
export function blockOf(lines) {
  const first = lines.findIndex((line) => line.trim() === '# dev');
  if (first === -1) return undefined;
  const closing = lines.findIndex((line) => line.trim() === '# end dev');
  if (closing !== -1) return { first, end: closing + 1, closed: true };
  const end = lines.findIndex((line, at) => at > first && /^[ \t]*(#|\r|\n|$)/.test(line) && !readLine(line));
  return { first, end: end === -1 ? lines.length : end, closed: false };
}

export function readMappings(bytes, { header }) {
  const lines = linesOf(bytes);
  const block = header && blockOf(lines);
  let inTool = false;
  return lines.flatMap((line, at) => {
    if (/^# (Added by|BEGIN|profile\.on) /.test(line)) inTool = true;
    else if (/^# (End of section|END .*|end)\s*$/.test(line)) inTool = false;
    const commented = line.trimStart().includes('#', 1);
    const { address, names = [], enabled } = readLine(line) ?? {};
    const inBlock = Boolean(block) && at > block.first && at < block.end;
    return names.map((name) => ({ address, name: name.toLowerCase(), enabled, inBlock, inTool, commented }));
  });
}

/** Mappings as a set that is easy to compare and to read. */
export function summary(mappings) {
  const describe = (it) => `${it.inBlock ? 'block' : 'file'}: ${it.enabled ? '' : '# '}${it.address} ${it.name}`;
  return [...new Set(mappings.map(describe))].sort();
}

export class Model {
  /** The outcome came to depend on which names share a line, which the model cannot know. */
  undecided = false;

  constructor(bytes, options) {
    this.options = options;
    this.mappings = readMappings(bytes, options);
  }

  add(ip, names, { enabled = true, comment } = {}) {
    for (const name of names) {
      if (!this.#find(name, { ip, disabled: !enabled }).length) this.#insert(ip, name, enabled, comment);
    }
  }

  set(ip, names, { comment } = {}) {
    for (const name of names) {
      const rivals = this.#find(name, { family: familyOf(ip), disabled: false });
      const moved = rivals.filter(({ address }) => address !== addressOf(ip));
      this.#drop(moved);
      const twins = this.#find(name, { ip });
      // A comment cannot follow its name into a tool's block, so its line stays if the name was its last.
      this.undecided ||= moved.some(({ commented }) => commented) && twins.some(({ inTool }) => inTool);
      if (twins.length === 0) this.#insert(ip, name, true, comment || moved.some(({ commented }) => commented));
      else if (!twins.some(({ enabled }) => enabled)) {
        twins[0].enabled = true;
        this.undecided ||= twins.length > 1;
      }
    }
  }

  remove(ip, names, { disabled = false }) {
    this.#drop(this.#find(names === '*' ? /./ : names, { ip: ip === '*' ? undefined : ip, disabled }));
  }

  removeHost(match, { family, disabled = false }) {
    this.#drop(this.#find(match, { family, disabled }));
  }

  enable(match, filter) {
    this.#switch(match, filter, () => true);
  }

  disable(match, filter) {
    this.#switch(match, filter, () => false);
  }

  toggle(match, filter) {
    this.#switch(match, filter, (enabled) => !enabled);
  }

  edit(name, { ip, name: newName }) {
    const found = this.#find(name, {});
    if (ip) {
      const sameFamily = this.#find(name, { family: familyOf(ip) });
      for (const mapping of sameFamily.length > 0 ? sameFamily : found) mapping.address = addressOf(ip);
    }
    if (newName) for (const mapping of found) mapping.name = newName.toLowerCase();
  }

  replace(entries) {
    this.#drop(this.mappings.filter(({ inBlock }) => inBlock));
    for (const { ip, names, enabled = true, comment } of entries)
      for (const name of names) this.#insert(ip, name, enabled, comment);
  }

  #switch(match, filter, next) {
    for (const mapping of this.#find(match, filter)) if (isValid(mapping.name)) mapping.enabled = next(mapping.enabled);
  }

  #find(match, { ip, family, disabled = true }) {
    const { header, scope } = this.options;
    const matches = (name) =>
      match instanceof RegExp ? name.search(match) !== -1 : [match].flat().some((it) => it.toLowerCase() === name);
    return this.mappings
      .filter(({ inBlock }) => inBlock || !header || scope === 'file')
      .filter(({ name, enabled }) => matches(name) && (enabled || disabled))
      .filter(({ address }) => (!ip || address === addressOf(ip)) && (!family || familyOf(address) === family));
  }

  #insert(ip, name, enabled, comment) {
    const inBlock = Boolean(this.options.header);
    this.mappings.push({
      address: addressOf(ip),
      name: name.toLowerCase(),
      enabled,
      inBlock,
      commented: Boolean(comment),
    });
  }

  #drop(mappings) {
    this.mappings = this.mappings.filter((mapping) => !mappings.includes(mapping));
  }
}
