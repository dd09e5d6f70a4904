import type { CommanderError } from 'commander';
import { codeOf, HostsError, messageOf } from '../errors.ts';
import { FAILED, WRONG_USAGE } from './exit.ts';
import { withCommandFirst } from './flags.ts';
import { complain, printJson, withoutPasswords } from './output.ts';
import { createProgram } from './program.ts';

export { hasWritten } from './session.ts';

function isCommanders(error: unknown): error is CommanderError {
  return codeOf(error)?.startsWith('commander.') === true;
}

function printError(code: string, message: string): void {
  printJson({ error: { code, message: withoutPasswords(message) } });
}

function report(error: unknown, json: boolean): void {
  if (isCommanders(error)) {
    // Commander has already printed it.
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
    const message = error.code === 'commander.help' ? 'Give a command.' : error.message.replace(/^error: /, '');
    if (json && error.exitCode !== 0) printError('ERR_INVALID_ARGUMENT', message);
    return;
  }
  const code = codeOf(error);
  process.exitCode = code === 'ERR_INVALID_ARGUMENT' || code === 'INVALID_ARGUMENT' ? WRONG_USAGE : FAILED;
  // An error without a code is a bug of ours, and its stack belongs in the report.
  if (code === undefined && error instanceof Error && !(error instanceof HostsError)) console.error(error);
  else complain(messageOf(error));
  if (json) printError(code ?? 'ERR_UNEXPECTED', messageOf(error));
}

/** With nothing left to do, this spares the time in which Node would take its heap apart. */
function exitAtOnce(): void {
  if (process.listenerCount('beforeExit') === 1) process.exit();
}

async function main(args: string[]): Promise<void> {
  // A guess, for a command line that cannot be parsed.
  let json = args.find((word) => word === '--json' || word === '--') === '--json';
  if (/^(add|set|rm|on|off|toggle)$/.test(args[0] ?? '')) process.on('beforeExit', exitAtOnce);
  try {
    const program = await createProgram(args[0]);
    program.hook('preAction', (_, command) => {
      json = command.opts().json === true;
    });
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    report(error, json);
  }
}

void main(withCommandFirst(process.argv.slice(2)));
