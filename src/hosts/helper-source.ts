declare const HELPER_SOURCE: string;

/** helper-bundle.ts and all that it imports, as one CommonJS module. The build fills it in. */
export const source: string = HELPER_SOURCE;
