import { Operator, type OperatorOptions } from '../../../operator/operator.ts';
import { logSettings } from '../../../server/config/server.ts';
import { createLogger } from '../../../server/logger.ts';
import { STOP_SIGNALS } from '../../exit.ts';
import { type ConnectionFlags, openClient } from '../../remote/flags.ts';
import { addressFlag } from '../../serve/flags.ts';
import { LogSink } from '../../serve/log-sink.ts';
import { serveMetrics, serveProbes } from './endpoints.ts';

export interface RunFlags extends OperatorOptions, ConnectionFlags {
  serverAddress?: string;
  tlsCert?: string;
  tlsKey?: string;
  tlsCa?: string;
  metricsBindAddress: string;
  healthProbeBindAddress: string;
}

export async function runOperator(flags: RunFlags): Promise<never> {
  const bind = (flag: string, text: string) => (text === '0' ? undefined : addressFlag(flag, text));
  const metricsAt = bind('--metrics-bind-address', flags.metricsBindAddress);
  const probesAt = bind('--health-probe-bind-address', flags.healthProbeBindAddress);
  const { level, format } = logSettings();
  const sink = new LogSink((lines) => log.error('log lines were dropped, as nobody read them', { lines }));
  const log = createLogger(level, format, (line) => sink.write(line));
  const stop = new AbortController();
  for (const name of STOP_SIGNALS) process.on(name, () => stop.abort());

  const operator = new Operator(await openClient(connectionOf(flags)), flags);
  const ports: { close(): void }[] = [];
  try {
    const metrics = metricsAt && (await serveMetrics(metricsAt, operator, log));
    if (metrics) ports.push(metrics);
    if (probesAt) ports.push(await serveProbes(probesAt, operator, log));
    log.info('starting', { owner: flags.owner });
    if (flags.owner === 'default') log.warn('if other clusters use this server, give each its own --owner');
    await operator.run(stop.signal, { wrote() {}, reconciled() {}, ...metrics, log });
    log.info('stopped');
  } finally {
    for (const port of ports) port.close();
    await sink.flush();
  }
  process.exit(0);
}

function connectionOf(flags: RunFlags): ConnectionFlags {
  const { config, server = flags.serverAddress, cert = flags.tlsCert, key = flags.tlsKey, ca = flags.tlsCa } = flags;
  const isNamed = config || process.env.HOSTWRIGHT_SERVER || process.env.ROUTER_HOSTS_SERVER;
  // A command line written for router-hosts' operator gets its default.
  return { config, server: server ?? (flags.tlsCert && !isNamed ? 'localhost:50051' : undefined), cert, key, ca };
}
