#!/usr/bin/env node
// Runs the bundle of `main.ts` with what V8 compiled for it last time, since compiling takes longer than a small edit.
// Node's own compile cache needs Node 22, and does not ask who could have written what root is about to run.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Script } from 'node:vm';
import { isSecure } from '../disk/secure.ts';
import { attempt } from '../errors.ts';

const DIGEST_BYTES = 32;
// Whether the run that left the code wrote a file. With any other size, V8 would copy the code to align it.
const MARK_BYTES = 8;
const OPENING = Buffer.from('(function (exports, require, module, __filename, __dirname) {');
const CLOSING = Buffer.from('\n})');

function cacheFile(): string | undefined {
  const { XDG_CACHE_HOME: chosen, NODE_DISABLE_COMPILE_CACHE, NODE_V8_COVERAGE } = process.env;
  // Without user ids, nothing shows who can write the cache.
  if (!process.geteuid || NODE_DISABLE_COMPILE_CACHE || NODE_V8_COVERAGE) return undefined;
  const home = chosen && path.isAbsolute(chosen) ? chosen : path.join(os.homedir(), '.cache');
  // An account that keeps no caches, or has no home, does not get one from us.
  if (home !== chosen && !fs.existsSync(home)) return undefined;
  // A cache holds the functions that its run called, and `add` and `run` are what scripts call.
  const name = /^(add|set|run)$/.exec(process.argv[2] ?? '')?.[0].replace('set', 'add') ?? 'other';
  const file = path.join(home, 'hostwright', `${name}.v8`);
  return path.isAbsolute(file) && isSecure(file) ? file : undefined;
}

/** V8 compares only the length of the source, and may crash on damaged data. */
function digestOf(source: Buffer, rest: Buffer): Buffer {
  return createHash('sha256').update(`${process.version} ${process.arch}`).update(source).update(rest).digest();
}

function load(file: string, source: Buffer): { code: Buffer; hasWritten: boolean } | undefined {
  const stored = fs.readFileSync(file);
  const rest = stored.subarray(DIGEST_BYTES);
  if (!digestOf(source, rest).equals(stored.subarray(0, DIGEST_BYTES))) return undefined;
  return { code: rest.subarray(MARK_BYTES), hasWritten: rest[0] === 1 };
}

function save(file: string, source: Buffer, script: Script, hasWritten: boolean): void {
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  if (!isSecure(file)) return;
  const rest = Buffer.concat([Buffer.alloc(MARK_BYTES, Number(hasWritten)), script.createCachedData()]);
  // A reader that meets half a file finds the digest wrong, and compiles.
  fs.writeFileSync(file, Buffer.concat([digestOf(source, rest), rest]), { mode: 0o600 });
}

function run(filename: string): void {
  const source = Buffer.concat([OPENING, fs.readFileSync(filename), CLOSING]);
  const file = attempt(cacheFile);
  const cached = file === undefined ? undefined : attempt(() => load(file, source));
  const script = new Script(source.toString(), { filename, cachedData: cached?.code });
  const isUsed = cached !== undefined && !script.cachedDataRejected;
  if (file !== undefined && !(isUsed && cached.hasWritten)) {
    process.on('exit', (status) => {
      if (status !== 0) return;
      // After `--help` or a dry run, the cache lacks the code that writes. The first write adds that.
      const hasWritten: boolean = module.exports.hasWritten();
      if (!isUsed || hasWritten) attempt(() => save(file, source, script, hasWritten));
    });
  }
  // The parts that load later require the bundle, and must get this instance. It borrows our module, since
  // `node:module` would bring the loader of ES modules with it.
  require.cache[filename] = module;
  script.runInThisContext()(module.exports, require, module, filename, path.dirname(filename));
}

run(path.join(__dirname, 'command.cjs'));
