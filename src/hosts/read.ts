import { readOrNothing } from '../disk/update.ts';
import { Outline } from '../document/blocks/outline.ts';
import { Source } from '../document/syntax/source.ts';
import type { Settings } from './settings.ts';
import { batchError } from './update.ts';

/** A file for `document/query` to read. */
export interface Contents {
  source: Source;
  outline: Outline;
}

/** As `Hosts.read`, without the copy and the code that editing a document needs. Rejects with a `HostsError`. */
export async function readContents(settings: Settings): Promise<Contents> {
  try {
    const source = new Source((await readOrNothing(settings.file, settings.create)).bytes);
    return { source, outline: new Outline(source, settings.layout) };
  } catch (error) {
    throw batchError(error, 'read', settings);
  }
}
