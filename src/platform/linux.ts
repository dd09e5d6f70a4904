import fs from 'node:fs';
import { attempt } from '../errors.ts';
import { isMountPoint, mountOf, READ_ONLY_MOUNT } from './mounts.ts';
import type { Platform } from './platform.ts';
import { unix } from './unix.ts';

export const linux: Platform = {
  ...unix,
  isMountPoint,
  whySealed: (real) => unix.whySealed?.(real) ?? (mountOf(real)?.readOnly ? READ_ONLY_MOUNT : undefined),
  // `access` overlooks CAP_DAC_OVERRIDE in a user other than root.
  overridesModes() {
    if (process.geteuid?.() === 0) return false;
    const status = attempt(() => fs.readFileSync('/proc/self/status', 'latin1')) ?? '';
    return (Number.parseInt(/^CapEff:.*(.)$/m.exec(status)?.[1] ?? '0', 16) & 2) !== 0;
  },
  nativeContainers: true,
};
