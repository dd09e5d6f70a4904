// A namespace or selector that matches nothing is either mistyped, or its objects have been deleted.
import type { Warning } from '../document/operation.ts';
import { quote } from '../errors.ts';
import { notFound } from '../sync/not-found.ts';
import { listAll } from './changes.ts';
import { texts } from './claims.ts';
import { KINDS, labelOf } from './kinds.ts';
import { Kubectl } from './kubectl.ts';
import { Mirror } from './mirror.ts';
import type { ClusterOptions } from './options.ts';
import type { KubeBlock } from './plan.ts';

/** What to say of filters that match nothing, unless the objects of the `written` entries are gone. Throws `ERR_KUBE`. */
export async function filterWarning(
  context: string,
  { namespace, selector }: ClusterOptions,
  written: KubeBlock['entries'],
): Promise<Warning | undefined> {
  const kubectl = new Kubectl(context);
  const labels = new Set(
    written.map(({ comment }) => comment).filter((label) => !namespace || label.includes(` ${namespace}/`)),
  );
  if (labels.size > 0) {
    const mirrors = KINDS.map((kind) => new Mirror(kind, { namespace }));
    if (selector) await listAll(kubectl, mirrors);
    if (!mirrors.some(({ objects }) => [...objects.values()].some((object) => labels.has(labelOf(object))))) return;
  }
  if (namespace) {
    // Few may list namespaces, and the answer only improves the message.
    const listed = await kubectl
      .get<{ items: unknown[] }>('/api/v1/namespaces', ({ items }) => Array.isArray(items))
      .catch(() => undefined);
    const names = texts(listed, 'items', 'metadata', 'name');
    if (names.length > 0 && !names.includes(namespace)) return notFound(`the namespace ${namespace}`, names);
  }
  const filters = [namespace && `in the namespace ${namespace}`, selector && `with the labels ${quote(selector)}`];
  return notFound(`a route, Service or HostMapping ${filters.filter(Boolean).join(' ')}`);
}
