import { needs } from '../support/needs.ts';
import { builtRelease, hasRelease } from '../support/releases.js';

/** The root folder of an earlier release's real build. The test skips unless the slow tests are on. */
export function earlierRelease(context, version) {
  needs(context, 'time', 'git');
  if (!hasRelease(version)) context.skip('needs a clone with its history');
  return builtRelease(version);
}
