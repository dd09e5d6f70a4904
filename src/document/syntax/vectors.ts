// Two loops that look at sixteen bytes at once, which JavaScript cannot. In a new process they also need no warm-up.
// They are WebAssembly, written out below: https://webassembly.github.io/spec/core/binary/

/** Fewer bytes are searched in less time than it takes to load the loops. */
export const WORTH_VECTORS = 256 * 1024;
const VECTOR_BYTES = 16;
/** How much memory they work on. */
export const MEMORY_BYTES = 2 * 65_536;

export interface Vectors {
  memory: Buffer;
  /** Whose bytes the memory holds. */
  holder: number;
  /**
   * The first offset from `at` on where each of four bytes stands at its distance, or one from `end` on.
   * It takes each byte of the memory with the bit 0x20 set, which makes a letter small.
   */
  find(at: number, end: number, ...distancesThenBytes: number[]): number;
  /** How often a byte stands in whole vectors from `at` to `end`. */
  count(at: number, end: number, byte: number): number;
}

interface Engine {
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object) => { exports: Pick<Vectors, 'find' | 'count'> & { memory: { buffer: ArrayBuffer } } };
}

const [I32, V128] = [0x7f, 0x7b];
const get = (local: number): number[] => [0x20, local];
const set = (local: number): number[] => [0x21, local];
const tee = (local: number): number[] => [0x22, local];
const constant = (small: number): number[] => [0x41, small];
const [ADD, IS_BELOW, TRAILING_ZEROS, ONES] = [0x6a, 0x49, 0x68, 0x69];
const [LOOP, IF, REPEAT_IF, RETURN, END] = [[0x03, 0x40], [0x04, 0x40], [0x0d, 0], 0x0f, 0x0b];
const [LOAD, SPREAD, EQUAL] = [
  [0xfd, 0, 0, 0],
  [0xfd, 0x0f],
  [0xfd, 0x23],
];
const [AND, OR, TO_BITS] = [
  [0xfd, 0x4e],
  [0xfd, 0x50],
  [0xfd, 0x64],
];

type Code = number | readonly Code[];

function assemble(): Uint8Array {
  const flat = (code: Code): number[] => ([code] as number[]).flat(Infinity);
  const sized = (...code: Code[]): Code => {
    const bytes = flat(code);
    return [0x80 | (bytes.length & 0x7f), bytes.length >> 7, bytes];
  };
  const section = (id: number, ...items: Code[]): Code => [id, sized(items.length, items)];
  const taking = (count: number): Code => [0x60, count, Array<number>(count).fill(I32), 1, I32];
  const named = (name: string, kind: number, index: number): Code => [sized([...Buffer.from(name)]), kind, index];

  const [AT, STOP] = [0, 1];
  const overVectors = (...body: Code[]): Code => [
    [LOOP, body],
    [get(AT), constant(VECTOR_BYTES), ADD, tee(AT), get(STOP), IS_BELOW, REPEAT_IF, END],
  ];
  // The locals follow the parameters.
  const [DISTANCES, BYTES, SOUGHT, SMALL, HITS] = [2, 6, 10, 14, 15];
  const four = (each: (probe: number) => Code): Code => [0, 1, 2, 3].map(each);
  const find = [
    [2, 5, V128, 1, I32],
    four((probe) => [get(BYTES + probe), SPREAD, set(SOUGHT + probe)]),
    [constant(0x20), SPREAD, set(SMALL)],
    overVectors(
      four((probe) => [get(AT), get(DISTANCES + probe), ADD, LOAD, get(SMALL), OR, get(SOUGHT + probe), EQUAL]),
      [AND, AND, AND, TO_BITS, tee(HITS)],
      [IF, get(AT), get(HITS), TRAILING_ZEROS, ADD, RETURN, END],
    ),
    [get(AT), END],
  ];
  const [BYTE, SUM] = [2, 3];
  const count = [
    [1, 1, I32],
    overVectors(get(AT), LOAD, get(BYTE), SPREAD, EQUAL, TO_BITS, ONES, get(SUM), ADD, set(SUM)),
    [get(SUM), END],
  ];

  const [TYPES, FUNCTIONS, MEMORIES, EXPORTS, BODIES] = [1, 3, 5, 7, 10];
  return Uint8Array.from(
    flat([
      [...Buffer.from('\0asm\x01\0\0\0')],
      section(TYPES, taking(SOUGHT), taking(SUM)),
      section(FUNCTIONS, 0, 1),
      section(MEMORIES, [0, MEMORY_BYTES / 65_536]),
      section(EXPORTS, named('find', 0, 0), named('count', 0, 1), named('memory', 2, 0)),
      section(BODIES, sized(find), sized(count)),
    ]),
  );
}

let loaded: Vectors | false | undefined;

/** `undefined` under `--jitless`, on an old processor, or with a limit on virtual memory. */
export function vectors(): Vectors | undefined {
  try {
    if (loaded === undefined) {
      const { Instance, Module } = (globalThis as unknown as { WebAssembly: Engine }).WebAssembly;
      const { find, count, memory } = new Instance(new Module(assemble())).exports;
      loaded = { find, count, memory: Buffer.from(memory.buffer), holder: 0 };
    }
  } catch {
    loaded = false;
  }
  return loaded || undefined;
}
