// What can be told of a URL without loading the network modules.
import { QUOTED_LENGTH } from './errors.ts';

// A scheme with the wrong signs after it, or a password with no scheme before it. `C:\me@work` is a path.
const MISTYPED = /^\W*[a-z]{2,}([:;]+[/\\]|\/\/)|^\W*https?\/.*@|^(?![a-z]:[/\\])([^/]*|\/\/[^/]*):.*@/is;
// The scheme, however it is typed, and the credentials. A password that holds an unescaped `/`, `?` or `#` runs on past
// what a parser takes for the host.
const CREDENTIALS = /^([^:@/\\]*[:;]*[/\\]+)?([^/?#]*:.*|[^/?#]*)@/s;
// What stands in a port's place and is no number is a password that lacks its `@`.
const NO_PORT = /^([^:/]*[:;]*\/+[^:/?#[]*:)(?!\d*(?:[/?#]|$))[^/]*/;

/** Any scheme counts, so that the password of an `ftp:` URL is not printed as part of a missing file's name. */
export function isUrl(input: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(input);
}

/** Whether it is a URL, or may have been meant as one. */
export function looksLikeUrl(input: string): boolean {
  return isUrl(input) || MISTYPED.test(input);
}

/** Without the user, the password and the query, any of which may be a secret. Also for text that is no valid URL. */
export function shownUrl(url: string): string {
  return url.replace(CREDENTIALS, '$1').replace(NO_PORT, '$1…').replace(/#.*/s, '').replace(/\?.*/s, '?…');
}

/** Takes the credentials of `url` out of a message that repeats it: as it is, or quoted and perhaps cut short with `…`. */
export function withoutCredentialsOf(url: string, message: string): string {
  const credentials = looksLikeUrl(url) && CREDENTIALS.exec(url)?.[2];
  if (!credentials) return message;
  const quoted = (text: string): string => JSON.stringify(text).slice(1, -1);
  const cut = credentials.slice(0, Math.max(0, QUOTED_LENGTH - url.indexOf(`${credentials}@`)));
  const rest = message.replaceAll(`${credentials}@`, '').replaceAll(`${quoted(credentials)}@`, '');
  return rest.replaceAll(`${quoted(cut)}…`, '…');
}
