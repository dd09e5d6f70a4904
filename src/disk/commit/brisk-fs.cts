// The command's build gives this to write-file-atomic in place of `fs`. To start Node's threads, and to hand them each
// call, takes longer than a small file's whole write. So only the content of a large file goes to them.
import fs = require('node:fs');

const SMALL = 64 * 1024;

type Done = (error: unknown, result?: unknown) => void;

function atOnce(call: (...values: never[]) => unknown): (...given: unknown[]) => void {
  return (...given) => {
    const done = given.pop() as Done;
    let result: unknown;
    try {
      result = call(...(given as never[]));
    } catch (error) {
      return done(error);
    }
    done(null, result);
  };
}

export = {
  // The staged file is new, and its directory must be reached by the path that was given.
  realpath: atOnce((file: string) => file),
  stat: atOnce((file: string) => fs.statSync(file, { throwIfNoEntry: false })),
  open: atOnce(fs.openSync),
  close: atOnce(fs.closeSync),
  chown: atOnce(fs.chownSync),
  chmod: atOnce(fs.chmodSync),
  rename: atOnce(fs.renameSync),
  // It deletes its temporary file even after it has renamed that.
  unlink: atOnce((file: string) => fs.existsSync(file) && fs.unlinkSync(file)),
  write(descriptor: number, bytes: Buffer, offset: number, length: number, position: number, done: Done): void {
    if (length > SMALL) fs.write(descriptor, bytes, offset, length, position, done);
    else atOnce(fs.writeSync)(descriptor, bytes, offset, length, position, done);
  },
  fsync(descriptor: number, done: Done): void {
    if (fs.fstatSync(descriptor).size > SMALL) fs.fsync(descriptor, done);
    else atOnce(fs.fsyncSync)(descriptor, done);
  },
};
