// When esbuild bundles a program as an ES module, its CommonJS libraries get no `__filename`, and a `require` that
// fails unless a global one exists. Such a program would otherwise need a banner in its build to write a hosts file.

let users = 0;
let defined: string[] = [];

/** esbuild replaces `require` with its own function. In an unbundled ES module neither exists, and in CommonJS both do. */
function isInEsModuleBundle(): boolean {
  return typeof require === 'function' && typeof __filename === 'undefined';
}

/** In such a bundle, defines the two globals until `work` ends. Anywhere else it only runs `work`. */
export async function withCommonJsGlobals<T>(work: () => Promise<T>): Promise<T> {
  if (users++ === 0 && isInEsModuleBundle()) {
    // Everything but Node's own modules is inside the bundle.
    const globals = { require: process.getBuiltinModule, __filename: process.argv[1] ?? '' };
    const missing = Object.entries(globals).filter(([name]) => !(name in globalThis));
    Object.assign(globalThis, Object.fromEntries(missing));
    defined = missing.map(([name]) => name);
  }
  try {
    return await work();
  } finally {
    if (--users === 0) for (const name of defined.splice(0)) Reflect.deleteProperty(globalThis, name);
  }
}
