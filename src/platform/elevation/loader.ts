// Starts a helper that has no script on disk. Its code is sent over the connection, and checked against a hash in the
// command line that the user approved.
import { createHash, randomBytes } from 'node:crypto';
import { evalWords } from '../runtime.ts';

// No blanks, double quotes, backslashes or percent signs, so that it is one plain word on every command line.
const LOADER = [
  '((address,token,size,hash)=>{',
  "const[socket]=address=='stdio'?[]:[require('net').connect(Buffer.from(address,'hex').toString())],",
  'input=socket||process.stdin,output=socket||process.stdout,chunks=[],',
  'take=(chunk)=>{',
  'chunks.push(chunk);if((size-=chunk.length)>0)return;',
  "input.off('data',take);",
  'const[bytes,helper]=[Buffer.concat(chunks),{}];',
  "if(require('crypto').createHash('sha256').update(bytes).digest('hex')!=hash)process.exit(1);",
  'const{code,file}=JSON.parse(bytes);',
  "Function('require','exports','__filename',code)(require,helper,'hostwright');",
  'helper.serve(file,input,output)};',
  "input.on('data',take);output.write(token)",
  '})(...process.argv.slice(-4))',
].join('');

export interface Loader {
  /** The token that the loader sends first. A connection that does not send it gets no reply. */
  token: string;
  /** Our reply to the token. It determines the code and the file, and nobody else can forge it, even after we have exited. */
  payload: Buffer;
  /** Without an address, it uses its standard streams. */
  words(address?: string): string[];
}

export function loaderFor(code: string, file: string): Loader {
  const token = randomBytes(16).toString('hex');
  const payload = Buffer.from(JSON.stringify({ secret: randomBytes(32).toString('hex'), file, code }));
  const hash = createHash('sha256').update(payload).digest('hex');
  return { token, payload, words: (address) => loaderWords(address, [token, String(payload.length), hash]) };
}

/** `expected` is the token, and the payload's size and hash. */
export function loaderWords(address: string | undefined, expected: string[]): string[] {
  return [...evalWords(LOADER), address === undefined ? 'stdio' : Buffer.from(address).toString('hex'), ...expected];
}
