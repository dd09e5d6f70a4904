import { namesNoTool } from './marker-pairs.ts';

/** A line that holds only a comment. `text` is raw, and is what follows the first `#`, trimmed. */
export interface Comment {
  text: string;
  start: number;
  end: number;
}

/** Where a block lies. The body is what stands between its marker lines. */
export interface Region {
  /** Raw text. */
  title: string;
  /** `hostwright` for ours. */
  tool: string;
  start: number;
  bodyStart: number;
  bodyEnd: number;
  end: number;
}

/** The tool of a block that is known only by the form of its markers. */
export const OTHER = 'other';

/** The start of another tool's block. */
export interface Opening {
  tool: string;
  title: string;
  closedBy: (comment: string) => boolean;
}

// Each pattern is matched against a comment's text: what follows the first `#`, trimmed.
const TOOLS: [tool: string, opens: RegExp, closes: RegExp][] = [
  ['Docker Desktop', /^Added by Docker Desktop$/, /^End of section$/],
  ['hostctl', /^profile\.(?:on|off) (.+)/, /^end$/],
  ['vagrant-hostmanager', /^# vagrant-hostmanager-start\b/, /^# vagrant-hostmanager-end\b/],
  ['SwitchHosts', /^--- SWITCHHOSTS_CONTENT_START ---$/, /^--- SWITCHHOSTS_CONTENT_END ---$/],
  ['Tailscale', /^TailscaleHostsSectionStart$/, /^TailscaleHostsSectionEnd$/],
];
const ANY_OPENING = new RegExp(TOOLS.map(([, opens]) => opens.source).join('|'));

export const HOSTCTL_BANNER: Opening = { tool: 'hostctl', title: 'hostctl', closedBy: (text) => text === 'end' };

export function isRule(comment: string): boolean {
  return comment.startsWith('###');
}

/** A cheap test that our closing lines pass, and those markers of known tools that `mayBeMarker` may miss. */
export function mayBeKnownMarker(comment: string): boolean {
  return /^(?:end|END |BEGIN |###|profile\.|# vagrant-)|hostctl/.test(comment);
}

export function openingOf(comment: string): Opening | undefined {
  if (comment.startsWith('BEGIN ') && !namesNoTool(comment)) {
    const title = comment.slice('BEGIN '.length);
    return { tool: OTHER, title, closedBy: (text) => text === `END ${title}` };
  }
  if (!ANY_OPENING.test(comment)) return undefined;
  for (const [tool, opens, closes] of TOOLS) {
    const match = opens.exec(comment);
    if (match) return { tool, title: match[1] ?? tool, closedBy: (text) => closes.test(text) };
  }
  return undefined;
}

/** The closing comment of a block of ours. */
export function closingOf(title: string): string {
  return `end ${title}`;
}

/** The title of the block of ours that this comment would close. */
export function titleClosedBy(comment: string): string | undefined {
  return comment.startsWith('end ') ? comment.slice('end '.length) : undefined;
}
