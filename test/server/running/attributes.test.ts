import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needs } from '../../support/needs.ts';
import { run } from '../../support/processes.ts';
import { serve } from '../../support/server.ts';

/** Says whether the file was replaced by a rename. */
async function add(server, n) {
  const before = statSync(server.path('hosts')).ino;
  await server.hosts.addHost({ ipAddress: '10.0.0.1', hostname: `n${n}.test` });
  return statSync(server.path('hosts')).ino !== before;
}

test('the server keeps the attributes of its file', async (context) => {
  needs(context, 'root', 'setfacl', 'setfattr');
  const server = await serve(context);
  const shell = async (script) => (await run('sh', ['-ec', script, server.path('hosts')])).stdout;
  // In another user's directory, the staged file is reached through a descriptor.
  await shell('chown 1234 "$(dirname "$0")"; chmod 640 "$0"; setfacl -m u:1234:r "$0"; setfattr -n user.a -v b "$0"');
  const attributes = () => shell('stat -c "%a %u %g" "$0"; getfacl -n "$0"; getfattr -d "$0"');
  const before = await attributes();
  expect(await add(server, 1)).toBe(true);
  expect(await add(server, 2)).toBe(true);
  expect(await attributes()).toBe(before);
});
