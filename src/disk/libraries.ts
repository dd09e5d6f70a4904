// proper-lockfile and write-file-atomic. They install signal handlers, so they are loaded only when a write needs them.
import type { LockOptions } from 'proper-lockfile';
import type { Options } from 'write-file-atomic';
import { withCommonJsGlobals } from './commonjs-globals.ts';

/** proper-lockfile's `lock`. Resolves to the function that unlocks. */
export async function lockFile(file: string, options: LockOptions): Promise<() => Promise<void>> {
  const { default: library } = await withCommonJsGlobals(() => import('proper-lockfile'));
  return library.lock(file, options);
}

export function writeFileAtomic(file: string, bytes: Buffer, options: Options): Promise<void> {
  // It reads `__filename` during each write, not only as it loads.
  return withCommonJsGlobals(async () => (await import('write-file-atomic')).default(file, bytes, options));
}
