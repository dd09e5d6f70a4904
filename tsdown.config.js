import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import license from 'rollup-plugin-license';
import { defineConfig, Rolldown } from 'tsdown';

const minify = { compress: true, mangle: { keepNames: true } };

/** The elevated helper as one text, which the library can hand over from inside anybody's bundle. */
async function helperSource() {
  const { output } = await Rolldown.build({
    input: 'src/hosts/helper-bundle.ts',
    platform: 'node',
    // It has its rights already, so it never asks for more.
    external: [/\/elevate\.ts$/, /\/elevation\/ways\.ts$/, /\/setup\/client\.ts$/],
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
  define: { HELPER_SOURCE: JSON.stringify(await helperSource()) },
  checks: { pluginTimings: false },
};

/** Libraries that are not in `dependencies` end up in the bundle, and their licences must travel with it. */
function noticeIn(directory) {
  return license({ thirdParty: { output: `${directory}/THIRD-PARTY-LICENSES.txt` } });
}

const entry = {
  index: 'src/index.ts',
  client: 'src/client.ts',
  docker: 'src/docker.ts',
  kube: 'src/kube.ts',
  vite: 'src/vite.ts',
};

const CLIENT_LIBRARIES = [/^@bufbuild\/protobuf$/, /^@connectrpc\//, 'smol-toml'];

const library = {
  ...shared,
  dts: true,
  // `Symbol.asyncDispose` must compile whatever `lib` the consumer has chosen.
  banner: { dts: '/// <reference lib="esnext.disposable" />' },
  deps: { onlyBundle: CLIENT_LIBRARIES },
};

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

/** The helper's text ships once, in the CommonJS build. The other builds import it from there, by this path. */
function helperSourceAt(id) {
  return {
    name: 'shared-helper',
    resolveId: { order: 'pre', filter: { id: /\/helper-source\.ts$/ }, handler: () => ({ id, external: 'absolute' }) },
  };
}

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
    // `require` must stay as it is written in disk/commonjs-globals.ts.
    outputOptions: (...given) => ({ ...withoutDocs(...given), polyfillRequire: false }),
    plugins: [noticeIn('dist'), helperSourceAt('./helper-source.cjs')],
  },
  {
    ...library,
    entry: { ...entry, 'helper-source': 'src/hosts/helper-source.ts' },
    format: 'cjs',
    checks: { legacyCjs: false, pluginTimings: false },
    // p-debounce is an ES module only, which Jest cannot require.
    deps: { alwaysBundle: ['p-debounce'], onlyBundle: [...CLIENT_LIBRARIES, 'p-debounce'] },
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
  // One small file, since every Node process of a rootless run loads it. `--import` takes CommonJS too.
  {
    ...shared,
    entry: { register: 'src/register.ts' },
    format: 'cjs',
    dts: true,
    checks: { legacyCjs: false, pluginTimings: false },
    minify,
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
    plugins: [noticeIn('dist/cli'), helperSourceAt('../helper-source.cjs')],
  },
  {
    ...shared,
    entry: { main: 'src/cli/launch.ts' },
    outDir: 'dist/cli',
    format: 'cjs',
    dts: false,
    checks: { legacyCjs: false, pluginTimings: false },
    minify: true,
  },
]);
