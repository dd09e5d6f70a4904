import fc from 'fast-check';
import { expect, test } from 'vitest';
import { plainAdd } from '../../src/cli/commands/add.ts';
import { createProgram } from '../../src/cli/program.ts';

async function addCommand() {
  return (await createProgram('add')).commands[0];
}

const { options } = await addCommand();

test('a line that is read without commander means what it would with it', async () => {
  const spellings = options.flatMap(({ short, long }) => (short ? [short, long] : [long]));
  const odd = [
    '',
    '-',
    '--',
    '-nq',
    '-h',
    '--help',
    '-v',
    '--block=a',
    '--no-flush',
    '--backup',
    '<name>',
    '-1',
    '-q,',
  ];
  const word = fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom(...spellings) },
    { weight: 4, arbitrary: fc.constantFrom('a.test', '10.0.0.1', 'help', 'two words') },
    { weight: 1, arbitrary: fc.constantFrom(...odd) },
  );
  let read = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(word, { maxLength: 7 }), async (args) => {
      const plain = plainAdd(['add', ...args]);
      if (!plain) return;
      read++;
      const command = await addCommand();
      expect(command.parseOptions(args)).toEqual({ operands: plain.words, unknown: [] });
      expect({ backup: true, ...plain.flags }).toEqual(command.opts());
    }),
    { seed: 15, numRuns: 1000 },
  );
  expect(read).toBeGreaterThan(300);
});

test('every flag of add can do without commander', () => {
  for (const option of options) {
    const { flags } = plainAdd(['set', option.long, 'value', 'a.test']);
    expect(flags).toEqual({ [option.attributeName()]: option.required ? 'value' : !option.negate });
  }
});

test.for([['add'], ['add', '--sudo'], ['add', 'a.test', '--block'], ['add', 'a.test', '--help'], ['rm', 'a.test']])(
  'commander answers %s %s %s',
  (args) => expect(plainAdd(args)).toBeUndefined(),
);
