// Connect spends several times as long on a call as it takes to look an entry up and send it.
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import { HostsService } from '../../api/gen/router_hosts/v1/hosts_pb.ts';
import type { AccessConfig } from '../config/config.ts';
import type { Handler } from '../transport.ts';
import { assertAllowed } from './access.ts';
import { identityIn, withCaller } from './caller.ts';
import { getHost } from './entries.ts';
import { entryFrame } from './entry-frame.ts';
import type { Observer } from './observe.ts';
import type { Parts } from './parts.ts';

const method = HostsService.method.getHost;
const PATH = `/${HostsService.typeName}/${method.name}`;
const ID_BYTES = 26;
/** How a request starts that is not compressed and holds an id alone. */
const START = Buffer.of(0, 0, 0, 0, 2 + ID_BYTES, 10, ID_BYTES);

/** Answers a plain gRPC `GetHost` that succeeds. Every other call, and every refusal, is left to `next`. */
export function withShortcut(
  next: Handler,
  parts: Parts,
  access: AccessConfig,
  observers: readonly Observer[],
): Handler {
  /** Returns how to send the answer, or throws. */
  const prepare = (request: Http2ServerRequest, response: Http2ServerResponse, frame: Buffer): (() => void) => {
    const started = performance.now();
    const contextValues = withCaller(request);
    assertAllowed(access, identityIn(contextValues), method.name);
    const asked = { id: frame.toString('latin1', START.length) };
    const entry = getHost(parts.ledger.projection, asked.id);
    const answered = { entry: { hostname: entry.hostname, ipAddress: entry.ip } };
    const body = entryFrame(entry);
    const call = {
      service: HostsService,
      method,
      url: `https://${request.authority}${PATH}`,
      contextValues,
      // Only tracing reads them.
      get header() {
        const named = Object.entries(request.headers).filter(([name]) => !name.startsWith(':'));
        return new Headers(named.map(([name, value]): [string, string] => [name, String(value)]));
      },
    };
    return () => {
      const listeners = observers.map((observer) => observer(call));
      response.addTrailers({ 'grpc-status': '0' });
      response.writeHead(200, { 'content-type': 'application/grpc+proto' }).end(body);
      const ending = { error: undefined, seconds: (performance.now() - started) / 1000, asked, answered };
      for (const listener of listeners) listener(ending);
    };
  };

  return (request, response) => {
    if (!isPlainGet(request)) return next(request, response);
    const isGone = (): boolean => request.stream.closed || request.stream.destroyed;
    let ready: { frame: Buffer; send(): void } | undefined;
    const finish = (): void => {
      if (!isGone()) ready?.send();
    };
    const read = (): void => {
      const chunk = request.read() as Buffer | null;
      if (isGone() || (ready && !chunk)) return;
      try {
        if (!ready && chunk && isIdAlone(chunk)) {
          ready = { frame: chunk, send: prepare(request, response, chunk) };
          return;
        }
      } catch {
        // Connect meets the same fault, and words it.
      }
      request.off('readable', read).off('end', finish);
      if (chunk) request.unshift(ready ? Buffer.concat([ready.frame, chunk]) : chunk);
      next(request, response);
    };
    request.on('readable', read).once('end', finish);
  };
}

function isPlainGet({ url, method: verb, httpVersionMajor, headers, authority }: Http2ServerRequest): boolean {
  if (url !== PATH || verb !== 'POST' || httpVersionMajor !== 2) return false;
  const { 'content-type': type = '', 'grpc-encoding': encoding = 'identity', 'grpc-timeout': timeout = '1S' } = headers;
  return (
    /^application\/grpc(\+proto)?$/.test(type) &&
    encoding === 'identity' &&
    /^[1-9]\d{0,7}[HMSmun]$/.test(String(timeout)) &&
    // Connect throws on any other, which only the transport catches.
    URL.canParse(`https://${authority ?? ''}`)
  );
}

function isIdAlone(frame: Buffer): boolean {
  return frame.length === START.length + ID_BYTES && START.compare(frame, 0, START.length) === 0;
}
