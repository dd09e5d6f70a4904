// One elevated helper for each file. It runs for as long as any part of this process has a session open.
import type { Helper } from '../platform/elevation/helper.ts';

interface SharedHelper {
  sessions: number;
  starting?: Promise<Helper> | undefined;
  helper?: Helper;
}

const sharedHelpers = new Map<string, SharedHelper>();

export interface ElevatedSession {
  /** Returns the running helper, or calls `start` for one. Concurrent callers share one prompt. */
  helper(start: () => Promise<Helper>): Promise<Helper>;
  /** Ending the file's last session stops the helper. It never rejects, and is safe to call again. */
  end(): Promise<void>;
}

/**
 * Until the session ends, writes with `sudo` to this absolute path ask for rights at most once.
 * It asks for nothing itself, and does not keep the process alive.
 */
export function openElevatedSession(file: string): ElevatedSession {
  const shared = sharedHelpers.get(file) ?? { sessions: 0 };
  sharedHelpers.set(file, shared);
  shared.sessions++;
  let ended = false;
  return {
    async helper(start) {
      if (shared.helper?.alive) return shared.helper;
      shared.starting ??= start()
        .then((helper) => (shared.helper = helper))
        .finally(() => (shared.starting = undefined));
      return shared.starting;
    },
    async end() {
      if (ended) return;
      ended = true;
      if (--shared.sessions > 0) return;
      sharedHelpers.delete(file);
      await shared.helper?.close();
    },
  };
}

export async function withElevatedSession<T>(file: string, work: (session: ElevatedSession) => Promise<T>): Promise<T> {
  const session = openElevatedSession(file);
  try {
    return await work(session);
  } finally {
    await session.end();
  }
}

export function hasHelper(file: string): boolean {
  return sharedHelpers.get(file)?.helper?.alive === true;
}
