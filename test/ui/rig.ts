import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startUi } from '../../src/ui/ui.ts';
import { PROJECT } from '../support/processes.ts';
import { scratchFile } from '../support/scratch.ts';
import { SAMPLE } from './sample.ts';

/** Speaks to a server as its page does. */
export function clientOf(url: string) {
  const post = async (name, body) => (await fetch(url + name, { method: 'POST', body })).json();
  const call = (name, request = {}) => post(name, JSON.stringify(request));
  const rows = async (filter = {}) => (await call('entries', { filter, offset: 0, limit: 500 })).items;
  return { url, post, call, rows };
}

/** A server in this process, on a file of its own. */
export async function serve(content = SAMPLE) {
  const file = scratchFile(content);
  const hosts = { hostsFile: file, backup: true, joinLocalhost: false, joinLines: false };
  const ui = await startUi({ hosts, assets: join(PROJECT, 'dist/ui') });
  onTestFinished(() => ui.close());
  return { file, close: ui.close, ...clientOf(ui.url) };
}
