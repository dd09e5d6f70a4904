// All that a cluster needs to run the operator, but for the Secret.
import { PREFIX } from '../../kube/kinds.ts';
import type { Rules } from '../plan/desired.ts';
import { type Enabled, kindsFor, LEASE, SOURCES } from '../sources.ts';
import { CRD } from './crd.ts';

const NAME = 'hostwright-operator';
const RBAC = 'rbac.authorization.k8s.io';
const TLS = '/etc/hostwright/tls';
const labels = { 'app.kubernetes.io/name': NAME };

export interface InstallOptions extends Rules, Enabled {
  namespace: string;
  image: string;
  secret: string;
  replicas: number;
  /** Without it, the address is the key `server` of the Secret. */
  server?: string | undefined;
}

export function manifestsOf(options: InstallOptions): object[] {
  const { namespace } = options;
  const metadata = { name: NAME, namespace, labels };
  const leases = { apiGroups: ['coordination.k8s.io'], resources: ['leases'] };
  const role = (kind: string, where: object, rules: object[]): object[] => [
    { apiVersion: `${RBAC}/v1`, kind, metadata: where, rules },
    {
      apiVersion: `${RBAC}/v1`,
      kind: `${kind}Binding`,
      metadata: where,
      roleRef: { apiGroup: RBAC, kind, name: NAME },
      subjects: [{ kind: 'ServiceAccount', name: NAME, namespace }],
    },
  ];
  return [
    CRD,
    { apiVersion: 'v1', kind: 'ServiceAccount', metadata },
    ...role('ClusterRole', { name: NAME, labels }, [
      ...kindsFor(options).map(({ kind, group, plural }) => ({
        apiGroups: [group],
        resources: [plural],
        verbs: SOURCES[kind] ? ['list', 'watch', 'patch'] : ['list', 'watch'],
      })),
      { apiGroups: [PREFIX], resources: ['hostmappings/status'], verbs: ['patch'] },
    ]),
    ...role('Role', metadata, [
      // The right to create cannot be limited to a name.
      { ...leases, verbs: ['create'] },
      { ...leases, resourceNames: [LEASE], verbs: ['get', 'update'] },
    ]),
    {
      apiVersion: 'apps/v1',
      kind: 'Deployment',
      metadata,
      spec: {
        replicas: options.replicas,
        selector: { matchLabels: labels },
        template: { metadata: { labels }, spec: podOf(options) },
      },
    },
  ];
}

function podOf(options: InstallOptions): object {
  const { image, secret, server, owner, defaultIngressIp } = options;
  const args = [
    'operator',
    'run',
    '--leader-elect',
    `--owner=${owner}`,
    server && `--server=${server}`,
    `--cert=${TLS}/tls.crt`,
    `--key=${TLS}/tls.key`,
    `--ca=${TLS}/ca.crt`,
    defaultIngressIp && `--default-ingress-ip=${defaultIngressIp}`,
    options.enableGateway && '--enable-gateway',
    options.enableService && '--enable-service',
    options.enableIngress && '--enable-ingress',
  ];
  const probe = (path: string): object => ({ httpGet: { path, port: 'health' }, timeoutSeconds: 5 });
  const container = {
    name: 'operator',
    image,
    args: args.filter(Boolean),
    env: server
      ? undefined
      : [{ name: 'HOSTWRIGHT_SERVER', valueFrom: { secretKeyRef: { name: secret, key: 'server' } } }],
    ports: [
      { name: 'metrics', containerPort: 8080 },
      { name: 'health', containerPort: 8081 },
    ],
    livenessProbe: { ...probe('/healthz'), initialDelaySeconds: 10 },
    readinessProbe: probe('/readyz'),
    resources: { requests: { cpu: '50m', memory: '160Mi' }, limits: { memory: '512Mi' } },
    securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: { drop: ['ALL'] } },
    // With a subPath, a renewed Secret would never reach the pod.
    volumeMounts: [{ name: 'tls', mountPath: TLS, readOnly: true }],
  };
  return {
    serviceAccountName: NAME,
    securityContext: { runAsNonRoot: true, seccompProfile: { type: 'RuntimeDefault' } },
    containers: [container],
    volumes: [{ name: 'tls', secret: { secretName: secret } }],
  };
}
