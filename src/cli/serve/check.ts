import fs from 'node:fs';
import { attempt } from '../../errors.ts';
import type { AcmeConfig } from '../../server/config/acme.ts';
import { formatAddress } from '../../server/config/address.ts';
import type { Config } from '../../server/config/config.ts';
import type { MetricsConfig } from '../../server/config/metrics.ts';
import { loadAuthorities, loadCredentials } from '../../server/credentials.ts';
import { expiriesOf, warningsFor } from '../../server/expiry.ts';
import { isFromRouterHosts } from '../../server/outputs/router-hosts-file.ts';
import { refuseEmptyStart } from '../../server/store/lost-file.ts';
import { loadPostgresTls } from '../../server/store/postgres-client.ts';
import { refuseRouterHosts } from '../../server/store/router-hosts/detect.ts';
import { harmless, print, warn } from '../output.ts';

/** `serve --check`: tries the TLS files too, and prints what the configuration comes to. */
export async function check(config: Config): Promise<void> {
  const { tls } = config;
  if (tls.acme) (await import('../../server/acme/preflight.ts')).preflight(tls, tls.acme);
  await refuseRouterHosts(config.database);
  refuseEmptyStart(config.database);
  warnOfEmptyStart(config);
  // ACME may have yet to get the server's own certificate.
  const credentials = tls.acme ? attempt(() => loadCredentials(tls)) : loadCredentials(tls);
  const expiries = credentials?.expiries ?? expiriesOf('authority', loadAuthorities(tls)[1], tls);
  for (const warning of warningsFor(expiries)) warn(warning);
  if ('tls' in config.database && config.database.tls) loadPostgresTls(config.database.tls);
  const { listen, outputs, database, access, retention, hooks } = config;
  const hookNames = (list: typeof hooks.success): string[] =>
    list.map(({ name, timeout }) => `${name} (${timeout / 1000}s)`);
  const facts = {
    listen: [formatAddress(listen)],
    outputs: [outputs.hostsFile, outputs.dnsmasqFile, outputs.unboundFile].filter(Boolean),
    database: [database.label],
    ...(tls.acme && { ACME: [describeAcme(tls.acme)] }),
    writers: access.writers ?? ['every client'],
    denied: access.deny,
    snapshots: [`${retention.maxCount} for ${retention.maxAgeDays} days`],
    metrics: config.metrics ? describeMetrics(config.metrics) : [],
    'on success': hookNames(hooks.success),
    'on failure': hookNames(hooks.failure),
  };
  print('The configuration is valid.\n');
  for (const [key, values] of Object.entries(facts))
    print(`  ${key.padEnd(12)}${harmless(values.join(', ') || 'none')}\n`);
}

function warnOfEmptyStart({ database, outputs }: Config): void {
  if (!('path' in database) || fs.existsSync(database.path)) return;
  const theirs = [outputs.hostsFile, outputs.dnsmasqFile, outputs.unboundFile].find(
    (file) => file && attempt(() => fs.statSync(file).isFile() && isFromRouterHosts(fs.readFileSync(file))),
  );
  if (!theirs) return;
  warn(
    `router-hosts wrote ${theirs}, but there is no database at ${database.path}. The server would start with no ` +
      'entries, and followers would empty their files. Make it with "hostwright server copy", or correct [database].',
  );
}

function describeAcme({ domains, challenge, directoryUrl }: AcmeConfig): string {
  const how = challenge.type === 'http-01' ? `on ${formatAddress(challenge.listen)}` : `by ${challenge.provider.name}`;
  return `on for ${domains.join(', ')}; ${challenge.type} ${how}; from ${directoryUrl}`;
}

function describeMetrics({ prometheus, otel }: MetricsConfig): string[] {
  const sent = [otel?.metrics && 'metrics', otel?.traces && 'traces'].filter(Boolean).join(' and ');
  return [
    ...(prometheus ? [`Prometheus on ${formatAddress(prometheus)}`] : []),
    ...(otel ? [`OTLP ${sent} to ${formatAddress(otel.endpoint)}`] : []),
  ];
}
