import { invalid, quote } from '../errors.ts';

/** What an option accepts, in code and in words. */
export type Rule = readonly [accepts: (value: unknown) => boolean, expected: string];

export const BOOLEAN: Rule = [(value) => typeof value === 'boolean', 'true or false'];
export const STRING: Rule = [(value) => typeof value === 'string', 'a string'];
export const FAMILY: Rule = [(value) => value === 4 || value === 6, '4 or 6'];

const EMPTY = Object.freeze({});

/** Refuses unknown keys and wrong values. `undefined` always means the default. */
export function checkOptions<T extends object>(
  owner: string,
  options: T | undefined,
  rules: { readonly [K in keyof T]-?: Rule },
): Partial<T> {
  if (options === undefined) return EMPTY;
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalid(`${owner} expects an object, not ${quote(options)}.`);
  }
  for (const key of Object.keys(options) as (keyof T & string)[]) {
    if (!Object.hasOwn(rules, key)) {
      throw invalid(`${owner} has no option ${quote(key)}. It takes ${Object.keys(rules).join(', ')}.`);
    }
    const [accepts, expected] = rules[key];
    if (options[key] !== undefined && !accepts(options[key])) {
      throw invalid(`${owner}: "${key}" must be ${expected}, not ${quote(options[key])}.`);
    }
  }
  return options;
}
