/** Standard output and standard error that cannot hold up control. */
import { fstatSync, write } from "node:fs";

const RETRY_MS = 20;

function writeAll(descriptor: number, bytes: Buffer): Promise<Error | null> {
  return new Promise((resolve) => {
    const from = (offset: number): void =>
      write(descriptor, bytes, offset, (error, count) => {
        if (error?.code === "EAGAIN") setTimeout(from, RETRY_MS, offset);
        else if (!error && offset + count < bytes.length) from(offset + count);
        else resolve(error);
      });
    from(0);
  });
}

let unblocked = false;

/**
 * Node writes to a terminal or a file on the main thread, so Ctrl-S or a stalled disk would freeze the process. From
 * now on both streams write from the thread pool, and what waits shows in `writableLength`, as it does for a pipe.
 */
export function unblockOutput(): void {
  if (unblocked) return;
  unblocked = true;
  /** By file, so that two streams on one terminal take turns, and tie up one thread. */
  const queues = new Map<string, Promise<unknown>>();
  for (const stream of [process.stdout, process.stderr]) {
    const stats = fstatSync(stream.fd);
    if (stats.isSocket() || process.platform === "win32") continue;
    const file = `${stats.dev} ${stats.ino}`;
    stream._writev = (chunks, done) => {
      const bytes = Buffer.concat(chunks.map(({ chunk }) => Buffer.from(chunk)));
      const before = queues.get(file) ?? Promise.resolve();
      queues.set(file, before.then(() => writeAll(stream.fd, bytes)).then(done));
    };
    stream._write = (chunk, encoding, done) => stream._writev?.([{ chunk, encoding }], done);
  }
}
