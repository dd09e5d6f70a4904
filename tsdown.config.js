import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import { esmExternalRequirePlugin } from 'rolldown/plugins';
import license from 'rollup-plugin-license';
import { defineConfig, Rolldown } from 'tsdown';

const alias = {
  'signal-exit': fileURLToPath(new URL('src/disk/lock/no-exit-hook.cts', import.meta.url)),
  'graceful-fs': fileURLToPath(new URL('src/disk/lock/no-default-fs.cts', import.meta.url)),
};
const minify = { compress: true, mangle: { keepNames: true } };

/** The elevated helper as one text, which the library can hand over from inside anybody's bundle. */
async function helperSource() {
  const { output } = await Rolldown.build({
    input: 'src/hosts/serve.ts',
    platform: 'node',
    resolve: { alias },
    // It has its rights already, so it never asks for more.
    external: [/\/elevate\.ts$/, /\/elevation\/ways\.ts$/],
    transform: { target: 'node20.19' },
    output: { format: 'cjs', codeSplitting: false, minify: true },
    write: false,
  });
  return output[0].code;
}

const shared = {
  platform: 'node',
  target: 'node20.19',
  fixedExtension: false,
  logLevel: 'warn',
  alias,
  define: { HELPER_SOURCE: JSON.stringify(await helperSource()) },
  checks: { pluginTimings: false },
};

/** Libraries that are not in `dependencies` end up in the bundle, and their licences must travel with it. */
function noticeIn(directory) {
  return license({ thirdParty: { output: `${directory}/THIRD-PARTY-LICENSES.txt` } });
}

const entry = { index: 'src/index.ts', client: 'src/client.ts', docker: 'src/docker.ts', kube: 'src/kube.ts' };

const library = {
  ...shared,
  dts: true,
  // `Symbol.asyncDispose` must compile whatever `lib` the consumer has chosen.
  banner: { dts: '/// <reference lib="esnext.disposable" />' },
  // p-debounce is an ES module only, which Jest cannot require.
  deps: {
    onlyBundle: [
      /^@bufbuild\/protobuf$/,
      /^@connectrpc\//,
      'p-debounce',
      'proper-lockfile',
      'retry',
      'smol-toml',
      'write-file-atomic',
    ],
  },
};

const REQUIRED = ['fs', 'node:crypto', 'path', 'util', 'worker_threads'];

/** The code ships twice, so its doc comments stay in the type declarations alone. */
function withoutDocs(options, _format, { cjsDts }) {
  return cjsDts ? options : { ...options, comments: { legal: true, annotation: true, jsdoc: false } };
}

/** The page's files that no script imports. */
const pageFiles = {
  name: 'page-files',
  generateBundle() {
    for (const fileName of ['index.html', 'icon.svg', 'page.css']) {
      const text = readFileSync(`src/ui/page/${fileName}`, 'utf8');
      const source = fileName.endsWith('.css') ? transformSync(text, { loader: 'css', minify: true }).code : text;
      this.emitFile({ type: 'asset', fileName, source });
    }
  },
};

/** One character beyond Latin-1 makes V8 decode the whole source slowly, and hold it in twice the memory. */
const asciiOnly = {
  name: 'ascii-only',
  generateBundle(_options, bundle) {
    const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    bundle['command.cjs'].code = bundle['command.cjs'].code.replace(/[\u0080-\uffff]/g, escaped);
  },
};

const BRISK_FS = fileURLToPath(new URL('src/disk/commit/brisk-fs.cts', import.meta.url));

/** write-file-atomic loads worker_threads only to name its file after the thread. The command writes from one. */
const oneThread = {
  name: 'one-thread',
  transform: {
    filter: { id: /write-file-atomic/ },
    handler: (code) =>
      code
        .replace("require('worker_threads')", '{ threadId: 0 }')
        .replace("require('fs')", () => `require(${JSON.stringify(BRISK_FS)})`),
  },
};

const STAND_INS = {
  // For a default import, the bundler would copy every member of the module.
  'node:fs': "require('node:fs')",
  'node:os': "require('node:os')",
  'node:path': "require('node:path')",
  // It builds its tables of ranges as it loads, and most edits meet no IPv6 address.
  'ipaddr.js': "new Proxy({}, { get: (_, member) => require('ipaddr.js')[member] })",
};

/** Default imports that cost nothing at the command's start. */
const cheapImports = {
  name: 'cheap-imports',
  transform: {
    filter: { id: /\.ts$/ },
    handler: (code) =>
      code.replace(/^(import \w+ from )'(.+)'/gm, (line, start, id) =>
        id in STAND_INS ? `${start}'cheap:${id}'` : line,
      ),
  },
  resolveId: { filter: { id: /^cheap:/ }, handler: (id) => id },
  load: { filter: { id: /^cheap:/ }, handler: (id) => `export default ${STAND_INS[id.slice('cheap:'.length)]};` },
};

/** The bundler keeps its helpers in a file of their own, and to find a file takes Node a millisecond. */
const ownRuntime = {
  name: 'own-runtime',
  generateBundle(_options, bundle) {
    const command = bundle['command.cjs'];
    command.code = command.code.replace(
      /require\(.\.\/(rolldown-runtime-[\w-]+\.cjs).\)/,
      (_, file) => `(exports=>{${bundle[file].code};return exports})({})`,
    );
  },
};

/** The command takes the helper's text from the library's CommonJS build, which spares a third copy. */
const sharedHelper = {
  name: 'shared-helper',
  resolveId: {
    order: 'pre',
    filter: { id: /\/helper-source\.ts$/ },
    handler: () => ({ id: '../helper-source.cjs', external: 'absolute' }),
  },
};

export default defineConfig([
  {
    entry: { page: 'src/ui/page/main.tsx' },
    outDir: 'dist/ui',
    platform: 'browser',
    target: 'es2022',
    tsconfig: 'src/ui/page/tsconfig.json',
    logLevel: 'warn',
    dts: false,
    checks: { pluginTimings: false },
    define: { 'process.env.NODE_ENV': '"production"' },
    deps: { alwaysBundle: [/./], onlyBundle: false },
    minify: true,
    plugins: [noticeIn('dist/ui'), pageFiles],
  },
  {
    ...library,
    entry: { ...entry, elevated: 'src/hosts/elevated.ts' },
    format: 'esm',
    outputOptions: withoutDocs,
    // As CommonJS, write-file-atomic would fail in the ES module that esbuild makes of a user's program.
    define: { ...shared.define, __filename: '"hostwright"' },
    plugins: [noticeIn('dist'), esmExternalRequirePlugin({ external: REQUIRED })],
  },
  {
    ...library,
    entry: { ...entry, 'helper-source': 'src/hosts/helper-source.ts' },
    format: 'cjs',
    checks: { legacyCjs: false, pluginTimings: false },
    // The ES module is there to be read. A second readable copy would take a tenth of the package's size.
    minify,
    // Jest refuses `import()` unless it is given a flag.
    outputOptions: (...given) => ({
      ...withoutDocs(...given),
      dynamicImportInCjs: false,
      exports: 'named',
      esModule: true,
    }),
  },
  // The command is CommonJS and holds its libraries, because Node starts that much faster.
  {
    ...shared,
    entry: { command: 'src/cli/main.ts' },
    outDir: 'dist/cli',
    format: 'cjs',
    dts: false,
    checks: { legacyCjs: false, pluginTimings: false },
    deps: { alwaysBundle: [/./], onlyBundle: false },
    // The `main` of jsonc-parser is a UMD file, whose requires a bundler cannot follow.
    inputOptions: { resolve: { mainFields: ['module', 'main'] }, preserveEntrySignatures: 'allow-extension' },
    // `import()` would start the loader of ES modules. All that every command needs is one file.
    outputOptions: { dynamicImportInCjs: false, codeSplitting: { groups: [{ name: 'start', tags: ['$initial'] }] } },
    minify,
    plugins: [noticeIn('dist/cli'), ownRuntime, asciiOnly, oneThread, cheapImports, sharedHelper],
  },
  {
    ...shared,
    entry: { main: 'src/cli/launch.ts' },
    outDir: 'dist/cli',
    format: 'cjs',
    dts: false,
    checks: { legacyCjs: false, pluginTimings: false },
    minify: true,
    plugins: [cheapImports],
  },
]);
