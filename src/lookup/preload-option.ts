// Our part of NODE_OPTIONS. Unlike `--import`, `--require` leaves the way in which Node loads the program as it is.

function escaped(file: string): string {
  return file.replace(/["\\]/g, '\\$&');
}

export function hasPreload(options: string | undefined, file: string): boolean {
  return [file, escaped(file)].some((spelling) => options?.includes(spelling));
}

export function withPreload(options: string | undefined, file: string): string {
  if (options && hasPreload(options, file)) return options;
  const ours = `--require="${escaped(file)}"`;
  // Next passes on only the last `--require`, which must be the user's. But Yarn's is what makes our file readable.
  return (process.versions.pnp ? [options, ours] : [ours, options]).filter(Boolean).join(' ');
}
