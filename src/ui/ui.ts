// The server of `hostwright ui`.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { cannot } from '../errors.ts';
import { openElevatedSession } from '../hosts/elevated-session.ts';
import { type HostsOptions, toSettings } from '../hosts/settings.ts';
import { openBrowser } from './browser.ts';
import { Changer } from './changer.ts';
import { LiveFile } from './live-file.ts';
import { createHandler } from './routes.ts';

export interface UiOptions {
  hosts: HostsOptions;
  port?: number | undefined;
  /** The directory of the built page. */
  assets: string;
}

export interface Ui {
  /** It holds the token. */
  url: string;
  file: string;
  open(failed: (why: string) => void): void;
  close(): Promise<void>;
}

/** Rejects with a `HostsError` if the file cannot be read or the port cannot be had. */
export async function startUi({ hosts, port = 0, assets }: UiOptions): Promise<Ui> {
  const settings = toSettings(hosts);
  const live = new LiveFile(settings);
  await live.view();
  const token = randomBytes(24).toString('base64url');
  let removeRedirect = (): void => {};
  const changer = new Changer(settings, live);
  const server = createServer(createHandler({ token, assets, live, changer, onVisit: () => removeRedirect() }));
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error: unknown) => {
    const advice = 'Choose another with --port, or leave that out';
    throw cannot(`listen on port ${port}`, error, {
      EADDRINUSE: `it is in use. ${advice}`,
      EACCES: `permission denied. ${advice}`,
    });
  });
  const session = openElevatedSession(settings.file);
  live.watch();
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/${token}/`;
  return {
    url,
    file: settings.file,
    open(failed) {
      removeRedirect = openBrowser(url, failed);
    },
    async close() {
      removeRedirect();
      live.close();
      server.close();
      server.closeAllConnections();
      await changer.finish();
      await session.end();
    },
  };
}
