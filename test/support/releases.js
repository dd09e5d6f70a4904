// The real builds of earlier releases, made from the repository's history. This is JavaScript because the benchmark,
// which Node runs as it is, uses it too.
import { execFile, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const PROJECT = fileURLToPath(new URL('../..', import.meta.url));
// `npm ci` empties this folder, so a build does not outlive the libraries that went into it.
const CACHE = join(PROJECT, 'node_modules/.cache/hostwright-releases');
const COMMITS = { '1.0.0': '2e79881', '1.1.0': '207d3ec' };
const BUILD = `git archive "$0" | tar -x -C "$1" && ln -s "$PWD/node_modules" "$1" && cd "$1" &&
  node_modules/.bin/tsdown && rm node_modules`;

function readyBuild(version) {
  const named = version === '1.1.0' && process.env.HOSTWRIGHT_BENCH_BASELINE;
  if (named) return resolve(named);
  const cached = join(CACHE, COMMITS[version]);
  return existsSync(cached) ? cached : undefined;
}

/** False in a shallow clone or an unpacked archive, unless a build is ready. */
export function hasRelease(version) {
  if (readyBuild(version)) return true;
  return spawnSync('git', ['cat-file', '-e', COMMITS[version]], { cwd: PROJECT }).status === 0;
}

/** The root folder of a built release. `HOSTWRIGHT_BENCH_BASELINE` may name that of 1.1.0. */
export async function builtRelease(version) {
  const root = readyBuild(version) ?? (await build(COMMITS[version]));
  if (!existsSync(join(root, 'dist/cli/main.cjs'))) throw new Error(`${root} holds no build of ${version}.`);
  return root;
}

async function build(commit) {
  const root = join(CACHE, commit);
  mkdirSync(CACHE, { recursive: true });
  // A bundler takes whatever lies under node_modules for a library, so the build runs elsewhere.
  const workspace = mkdtempSync(join(tmpdir(), 'hostwright-release-'));
  const partial = mkdtempSync(`${root}-partial-`);
  try {
    await promisify(execFile)('sh', ['-c', BUILD, commit, workspace], { cwd: PROJECT });
    cpSync(workspace, partial, { recursive: true });
    renameSync(partial, root);
  } catch (error) {
    // Another process may have finished the same build first.
    if (!existsSync(root)) throw error;
  } finally {
    for (const folder of [workspace, partial]) rmSync(folder, { recursive: true, force: true });
  }
  return root;
}
