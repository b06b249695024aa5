// Each run's text is appended by one call of the system, which is what keeps runs and processes from mixing their lines.
import { Console } from "node:console";
import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  linkSync,
  openSync,
  rmSync,
  writeFileSync,
  writeSync,
} from "node:fs";

const MOST_WARNINGS = 100;
// A pipe that nobody reads must not hold up the event loop.
const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;
/** The format lets its array stay open. Every later event comes after a comma, so a `]` alone makes it JSON. */
const CHROME_START = `[${JSON.stringify({ name: "process_name", ph: "M", pid: 0, tid: 0, args: { name: "fuseq" } })}`;

const warnings = new Set<string>();
let stderr: Console | undefined;

/** A fault of tracing never fails a query. Each is told once. */
export function warn(message: string): void {
  if (warnings.has(message) || warnings.size === MOST_WARNINGS) return;
  warnings.add(message);
  process.emitWarning(message, { type: "FuseqWarning", code: "FUSEQ_TRACE" });
}

function orWarn(path: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    warn(`The trace ${JSON.stringify(path)} cannot be written (${code ?? message}), so records are lost.`);
  }
}

/** The file is opened each time, so it may be rotated. `start` goes first if it is empty. */
function append(path: string, text: string, start = ""): void {
  const descriptor = openSync(path, APPEND);
  try {
    const bytes = Buffer.from(start !== "" && fstatSync(descriptor).size === 0 ? start + text : text);
    for (let done = 0; done < bytes.length;) done += writeSync(descriptor, bytes, done);
  } finally {
    closeSync(descriptor);
  }
}

export function appendLines(path: string, lines: string): void {
  orWarn(path, () => append(path, lines));
}

/** Of several processes that find no file, one makes it, and none sees it without its start. */
function createChromeTrace(path: string): void {
  const draft = `${path}.${crypto.randomUUID()}`;
  try {
    writeFileSync(draft, CHROME_START);
    linkSync(draft, path);
  } catch {
    // Another was first, or there are no links here. Appending will tell of any real fault.
  } finally {
    rmSync(draft, { force: true });
  }
}

export function appendChromeEvents(path: string, events: readonly object[]): void {
  orWarn(path, () => {
    if (!existsSync(path)) createChromeTrace(path);
    append(path, events.map((event) => `,\n${JSON.stringify(event)}`).join(""), CHROME_START);
  });
}

/** The console ignores a stream that has been closed. */
export function printLines(lines: string): void {
  (stderr ??= new Console(process.stderr)).log("%s", lines.trimEnd());
}
