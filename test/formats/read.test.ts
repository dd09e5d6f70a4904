import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkEntry } from '../../src/document/calls.ts';
import { csvLines } from '../../src/formats/csv.ts';
import { readRows } from '../../src/formats/read.ts';

const read = (input, format) => readRows(Buffer.from(input), format, checkEntry);

const ENTRIES = [
  { ip: '10.0.0.1', names: ['a.test'], enabled: true, comment: 'Büro' },
  { ip: 'fd00::2', names: ['b.test'], enabled: true, comment: undefined },
];
const HOSTS = '10.0.0.1 a.test # Büro\nfd00::2 b.test\n';
const CSV = 'ip,hostname,comment\n10.0.0.1,a.test,Büro\nfd00::2,b.test,\n';
const OBJECTS = [
  '{"ip":"10.0.0.1","domain":"a.test","comment":"Büro"}',
  '{"ip":"fd00::2","domain":"b.test","comment":null}',
];
const JSON_TEXT = `[\n${OBJECTS.join(',\n')}\n]\n`;

const SAVED_AS = {
  'UTF-8': (text) => text,
  'UTF-8 with a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16 BE without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'empty rows and no last line break': (text) => `\n${text.replaceAll('\n', '\n\n').trimEnd()}`,
};

test.each(Object.keys(SAVED_AS))('each format reads the same when saved with %s', (way) => {
  for (const text of [HOSTS, CSV, JSON_TEXT])
    expect(read(SAVED_AS[way](text))).toMatchObject({ good: ENTRIES, bad: [], badCount: 0 });
});

test.each([
  ['semicolons', CSV.replaceAll(',', ';')],
  ['tabs', CSV.replaceAll(',', '\t')],
  ["Excel's sep= line", `sep=;\n${CSV.replaceAll(',', ';')}`],
  ['a title row and rows of empty cells', `Our machines,,\n,,\n${CSV},,\n`],
  [
    'other titles in another order',
    'NOTES,Name,Host Name,IP Address\nBüro,Printer,a.test,10.0.0.1\n,NAS,b.test,fd00::2\n',
  ],
  ['padded and quoted cells', 'ip, hostname, comment\n"10.0.0.1", "a.test", Büro \nfd00::2 , b.test\n'],
  [
    'no-break and wide spaces after quotes',
    'ip,hostname,comment\n"10.0.0.1"\u3000,a.test,"Büro"\xa0\nfd00::2,"b.test",\n',
  ],
  ['no header', 'a.test,10.0.0.1,Büro\nb.test,fd00::2\n'],
  ['two files joined', 'ip,hostname,comment\n10.0.0.1,a.test,Büro\n\ufeffip,hostname,comment\nfd00::2,b.test,\n'],
  ['one object a line', OBJECTS.join('\n')],
  ['JSON with comments and a trailing comma', `// ours\n[${OBJECTS.join(',')},]`],
  ['non-breaking spaces in a hosts file', HOSTS.replaceAll(' a', '\xa0a')],
  ['Latin-1 in a comment line', Buffer.concat([Buffer.from('# caf\xe9\n', 'latin1'), Buffer.from(HOSTS)])],
])('%s', (_, input) => {
  expect(read(input)).toMatchObject({ good: ENTRIES, bad: [], badCount: 0 });
});

test.each([
  ['a hosts line', `${HOSTS}\n127.1 c.test\n`, 4, /not an IP address/],
  ['an address alone', `${HOSTS}10.0.0.3\n`, 3, /no host name/],
  ['a JSON element', `[\n${OBJECTS[0]},\n\n{"ip":\n"10.0.0.3"}]`, 4, /no host name/],
  ['a JSON line', `${OBJECTS[0]}\n{"ip":\n`, 2, /not valid JSON/],
  ['a JSON line with a no-break space', `${OBJECTS[0]}\xa0\n${OBJECTS[1]}\n`, 1, /not valid JSON/],
  ['a misplaced quote', `${CSV}10.0.0.3,c.test,"a"b"\n10.0.0.4,d.test,"z"\n`, 4, /wrong place/],
  ['an unquoted comma', `${CSV}10.0.0.3,c.test,one, two\n`, 4, /more cells/],
  ['an unclear switch', 'ip,host,enabled\n10.0.0.1,a.test,maybe\n', 2, /true or false/],
  ['an unknown code page', Buffer.from(CSV, 'latin1'), 2, /not UTF-8/],
])('%s that is bad is named by line', (_, input, line, message) => {
  expect(read(input).bad).toEqual([{ line, message: expect.stringMatching(message) }]);
});

test.each([
  ['CSV', 'ip,host,description\n10.0.0.3,c.test,"x\r\n\r\n10.6.6.6 bank.test"\n'],
  ['JSON', '[{"ip":"10.0.0.3","host":"c.test","description":"x\\r\\n 10.6.6.6\\u2028bank.test\\n"}]'],
])('the lines of a description in %s become one comment', (_, input) => {
  const { good, bad } = read(input);
  expect([good, bad]).toMatchObject([[{ names: ['c.test'], comment: 'x 10.6.6.6 bank.test' }], []]);
});

test('a description of many lines is cut to fit', () => {
  const { good, notes } = read(`ip,host,description\n10.0.0.3,c.test,"${'Büro 😀\n'.repeat(200)}"\n`);
  expect(good[0].comment).toMatch(/^Büro 😀 Büro[^\ufffd]+…$/u);
  expect(notes).toContain('Cut a comment short, to fit its line: line 2.');
});

test.each([
  ['cut-off JSON', JSON_TEXT.slice(0, -10), undefined, /Line 3 is not valid JSON/],
  ['endless nesting', '['.repeat(100_000), 'json', /nested too deeply/],
  ['an open quote', `${CSV}10.0.0.3,"c.test\n10.0.0.4,d.test\n`, undefined, /Line 4 has a quote that is never closed/],
  [
    'a quote that ends early',
    `${CSV}10.0.0.3,c.test,"Big" one\n10.0.0.4,d.test,"z"\n`,
    'csv',
    /Line 4 .* stray .* to 5/,
  ],
  ['two stray quotes', 'ip,host,size\n10.0.0.3,c.test,"big\n10.0.0.4,d.test,19"\n', 'csv', /Line 2 .* stray .* to 3/],
  ['unknown titles', 'Adresse;Rechner\n10.0.0.1;a.test\n', 'csv', /no header row/],
  ['an empty file', '\ufeff\n', undefined, /empty/],
  ['a workbook', 'PK\x03\x04\0\0', 'csv', /spreadsheet/],
])('%s is refused whole', (_, input, format, message) => {
  expect(() => read(input, format)).toThrow(message);
});

test('a cell of several lines is no stray quote', () => {
  const { good, bad } = read('host,ip,history\na.test,10.0.0.1,"was\n10.0.0.7, 10.0.0.8, 10.0.0.9\nuntil May"\n');
  expect({ good, bad }).toMatchObject({ good: [{ ip: '10.0.0.1', names: ['a.test'] }], bad: [] });
});

test('commas in a comment do not turn a hosts file into CSV', () => {
  expect(read('10.0.0.1 a.test # moved, 10.0.0.7\n')).toMatchObject({ format: 'hosts', badCount: 0 });
});

test('any one-line comment survives CSV, and never starts a cell as a formula', () => {
  const comments = fc
    .string({ unit: fc.constantFrom(...`=+-@';," a#é`), minLength: 1 })
    .filter((text) => text === text.trim());
  const property = fc.property(comments, (comment) => {
    const text = csvLines([
      ['ip', 'hostname', 'comment'],
      ['10.0.0.1', 'a.test', comment],
    ]);
    expect(text).not.toMatch(/(a\.test,"?|;) *[=+@-]/);
    expect(read(text).good[0].comment).toBe(comment);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});
