import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { readDatabase } from '../../../src/server/config/database.ts';
import { Table } from '../../../src/server/config/table.ts';
import { PROJECT, run } from '../../support/processes.ts';
import { scratchDirectory, scratchFile } from '../../support/scratch.ts';

const read = (url) => readDatabase(new Table('/etc/server.toml', { database: { url } }, ['database']));
const variable = (name) => `\${${name}}`;

test.for([
  ['postgres://u:hunter2@db.test:5433/hosts', 'postgres://u@db.test:5433/hosts'],
  ['POSTGRESQL://u:hun@ter2@[::1]/hosts?sslmode=verify-full', 'postgres://u@[::1]/hosts'],
  ['postgres://db.test/hosts?password=hunter2', 'postgres://db.test/hosts'],
  ['postgres://u:hunter2@/hosts?host=/run/postgresql', 'postgres://u@/run/postgresql/hosts'],
])('%s is shown as %s', ([url, label]) => {
  expect(read(url)).toMatchObject({ backend: 'postgresql', label });
});

test.for([
  ['postgres://u:12/hunter2@h/d', 'Percent-encode'],
  ['postgres://u:12?hunter2@h/d', 'Percent-encode'],
  ['postgres://u:12#hunter2@h/d', 'Percent-encode'],
  ['postgres://u:hunter2%@h/d', 'Percent-encode'],
  ['postgres://u:hunter2', 'must look like'],
  ['postgres://u:hunter2@h/d?lock_timeout=1;x', 'lock_timeout as a whole number'],
  ['postgres://u:hunter2@h/d?poll_interval=0', 'poll_interval as a whole number'],
  [`postgres://u:hunter2@${variable('HOSTWRIGHT_UNSET')}/d`, 'HOSTWRIGHT_UNSET, which is not set'],
  ['postgres://u:hunter2@h/d?ssl_mode=require', 'unknown option "ssl_mode"'],
  ['postgres://u:hunter2@h/d?SSLMODE=require', 'unknown option'],
  ['postgres://u:hunter2@h/d?slmode=verify-full', 'unknown option'],
  ['postgres://u:hunter2@h/d?application_name=a?sslmode=require', 'sslmode inside the value of "application_name"'],
  ['postgres://u:hunter2@h/d?options=-cx%3Dy;channel_binding=require', 'channel_binding inside the value'],
  ['postgres://u:hunter2@h/d?sslmode=', 'sslmode with no value'],
  ['postgres://u:hunter2@h/d?requiressl', 'requiressl with no value'],
  ['postgres://u:hunter2@h/d?sslmode=required', 'sslmode, which must be disable or'],
  ['postgres://u:hunter2@h/d?gssencmode=require', 'gssencmode, which must be'],
  ['postgres://u:hunter2@h/d?require_auth=scram-sha-256', 'cannot honour'],
  ['postgres://u:hunter2@h/d?sslmode=disable&channel_binding=require', 'asks for TLS'],
  ['postgres://u:hunter2@h/d?listen=no', 'listen as true or false'],
  ['duckdb://:memory:', 'must name a file'],
])('%s is refused, and not shown', ([url, message]) => {
  expect(() => read(url)).toThrow(message);
  expect(() => read(url)).not.toThrow('hunter2');
});

test('a variable may hold the whole URL, or a password with any characters', (context) => {
  context.onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('WHOLE', 'postgres://u:a%2Fb@h/d').stubEnv('SECRET', 'a/b').stubEnv('PLACE', 'h:5432');
  expect(read(variable('WHOLE')).url).toBe('postgres://u:a%2Fb@h/d');
  expect(read(`postgres://u:${variable('SECRET')}@${variable('PLACE')}/d`).url).toBe('postgres://u:a%2Fb@h:5432/d');
  const withDefaults = `postgres://${variable('SECRET')}:$$${variable('HOSTWRIGHT_UNSET:-c/d')}@h/d`;
  expect(read(withDefaults).url).toBe('postgres://a%2Fb:$c%2Fd@h/d');
});

test('timeouts are kept from the driver, and other options reach it', () => {
  expect(read('postgres://h/d?lock_timeout=7&sslmode=verify-full')).toMatchObject({
    url: 'postgres://h/d?sslmode=verify-full',
    timing: { lock_timeout: 7 },
  });
});

test('a missing driver is named with the command that installs it', async () => {
  const directory = scratchDirectory();
  cpSync(join(PROJECT, 'dist/cli'), directory, { recursive: true });
  for (const [url, name] of [
    [`postgres:///d?host=${encodeURIComponent(directory)}`, 'pg'],
    [`duckdb://${scratchFile()}`, '@duckdb/node-api'],
  ]) {
    const args = [join(directory, 'main.cjs'), 'server', 'copy', url, join(directory, 'new.db')];
    const { status, stderr } = await run(process.execPath, args, { env: { NODE_PATH: undefined } });
    expect([status, stderr]).toEqual([
      1,
      expect.stringContaining(`npm install "${name}@${manifest.peerDependencies[name]}"`),
    ]);
  }
});
