// The entry of the text in helper-source.ts. One text holds both helpers, so that the engine ships in it only once.
export { serve } from './elevated-helper.ts';
export { serveSetup } from './setup/helper.ts';
