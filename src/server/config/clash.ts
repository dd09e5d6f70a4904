import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../errors.ts';
import type { Config } from './config.ts';

/** A file that the server writes would ruin another of its files in the same place. `file` is the configuration. */
export function clashIn({ outputs, database, tls }: Config, file?: string): string | undefined {
  const { acme } = tls;
  const pair = { 'tls.cert_path': tls.certPath, 'tls.key_path': tls.keyPath };
  const written = Object.entries({
    'server.hosts_file_path': outputs.hostsFile,
    'server.dnsmasq_conf_path': outputs.dnsmasqFile,
    'server.unbound_conf_path': outputs.unboundFile,
    'the database': 'path' in database ? database.path : undefined,
    ...(acme && { ...pair, "ACME's account key": acme.accountKeyPath, "ACME's stored certificate": acme.issuedPath }),
  });
  const read = Object.entries({
    ...(!acme && pair),
    'tls.ca_cert_path': tls.caPath,
    'tls.acme.directory_ca_cert_path': acme?.directoryCaPath,
    'the configuration': file,
  });
  for (const [at, [key, own]] of written.entries()) {
    const duplicate =
      own && [...written.slice(at + 1), ...read].find(([, other]) => other && real(other) === real(own));
    if (duplicate) return `${key} and ${duplicate[0]} are both ${own}. Give each a file of its own.`;
  }
  return undefined;
}

/** Before the first start most of the files do not exist, but a directory above them may be a link. */
function real(file: string): string {
  const parent = path.dirname(file);
  return (
    attempt(() => fs.realpathSync.native(file)) ??
    (parent === file ? file : path.join(real(parent), path.basename(file)))
  );
}
