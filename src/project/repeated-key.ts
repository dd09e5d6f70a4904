// `JSON.parse` keeps the last of two equal keys, which would hide what a merge has left.

const TOKEN = /("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g;

/** The path to the first key that an object has twice, in valid JSON. With `top`, only under that key. */
export function repeatedKey(json: string, top?: string): string[] | undefined {
  const open: { seen: Set<string>; key: string }[] = [];
  for (const [token, string = '', colon] of json.matchAll(TOKEN)) {
    const object = open.at(-1);
    if (token === '{') open.push({ seen: new Set(), key: '' });
    else if (token === '}') open.pop();
    else if (colon && object) {
      object.key = JSON.parse(string);
      if (object.seen.has(object.key) && (top === undefined || open[0]?.key === top)) return open.map(({ key }) => key);
      object.seen.add(object.key);
    }
  }
  return undefined;
}
