export const LOG_LEVELS = ['error', 'warn', 'info', 'debug', 'trace'] as const;
export const LOG_FORMATS = ['text', 'json'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];
export type LogFormat = (typeof LOG_FORMATS)[number];

export type LogFields = Record<string, string | number | boolean | undefined>;
export type Logger = Record<LogLevel, (message: string, fields?: LogFields) => void>;

const CALLER_TEXT = 256;
// Our own errors are longer, and are no use cut short.
const ERROR_TEXT = 2048;

/** `write` gets whole lines. */
export function createLogger(level: LogLevel, format: LogFormat, write: (line: string) => void): Logger {
  const at = (own: LogLevel): Logger[LogLevel] => {
    if (LOG_LEVELS.indexOf(own) > LOG_LEVELS.indexOf(level)) return () => {};
    return (msg, fields) => {
      const sanitized: LogFields = { time: new Date().toISOString(), level: own, msg: sanitize('msg', msg) };
      for (const key in fields) sanitized[key] = sanitize(key, fields[key]);
      write(`${format === 'json' ? JSON.stringify(sanitized) : asText(sanitized)}\n`);
    };
  };
  return { error: at('error'), warn: at('warn'), info: at('info'), debug: at('debug'), trace: at('trace') };
}

function sanitize(key: string, value: LogFields[string]): LogFields[string] {
  if (typeof value !== 'string') return value;
  const cut = value.slice(0, key === 'error' || key === 'output' ? ERROR_TEXT : CALLER_TEXT);
  if (!/[^ -~]/.test(cut)) return cut;
  return cut.toWellFormed().replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

function asText(fields: LogFields): string {
  let text = '';
  for (const key in fields) {
    const value = fields[key];
    if (value !== undefined) text += ` ${key}=${/^[^\s"=\\]+$/.test(String(value)) ? value : JSON.stringify(value)}`;
  }
  return text.slice(1);
}
