import { temporaryHosts } from 'hostwright';

/** A Vite plugin that points names at this machine while the dev server runs. */
export function devHosts(names, options) {
  // On a restart, Vite configures the new server before it closes the old one, and may use this plugin for both.
  const leases = new Map();
  return {
    name: 'dev-hosts',
    apply: 'serve',
    config: () => ({ server: { allowedHosts: [...names] } }),
    async configureServer({ config }) {
      // Vite listens on only one of the two, whichever `localhost` gives first.
      const entries = ['127.0.0.1', '::1'].map((ip) => ({ ip, names }));
      const lease = await temporaryHosts(entries, { sudo: true, ...options });
      leases.set(config, lease);
      for (const { message } of lease.warnings) config.logger.warn(message);
    },
    async closeBundle() {
      const config = this.environment.getTopLevelConfig();
      await leases.get(config)?.release();
      leases.delete(config);
    },
  };
}
