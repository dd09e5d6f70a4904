// The value that makes Vite accept a run's names. Vite 6 and 7 read it as one host, so a list is the last resort.

/** To Vite, `.shop.test` stands for `shop.test` and every name under it. */
function covers(host: string, name: string): boolean {
  return host === name || (host.startsWith('.') && `.${name}`.endsWith(host));
}

/** `given` is the value so far. Whatever it allows stays allowed. */
export function viteHosts(names: readonly string[], given: string | undefined): string | undefined {
  const theirs = given?.match(/[^\s,]+/g) ?? [];
  // Vite accepts the names under .localhost by itself.
  const missing = names.filter((name) => !['.localhost', ...theirs].some((host) => covers(host, name)));
  if (missing.length === 0) return given;
  const hosts = [...theirs, ...missing];
  return (hosts.length > 1 && sharedParent(hosts, names)) || hosts.join(',');
}

/** Only a domain that is one of the names, or is under .test, since a stranger may own other names under any other. */
function sharedParent(hosts: readonly string[], names: readonly string[]): string | undefined {
  const labels = hosts.at(-1)?.split('.') ?? [];
  return labels
    .map((_, at) => labels.slice(at).join('.'))
    .filter((domain) => names.includes(domain) || domain.endsWith('.test'))
    .map((domain) => `.${domain}`)
    .find((parent) => hosts.every((host) => covers(parent, host)));
}
