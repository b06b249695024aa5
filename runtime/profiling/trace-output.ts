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
const OPEN_MS = 1000;
// A pipe that nobody reads must not hold up the event loop.
const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;
/** The format lets its array stay open. Every later event comes after a comma, so a `]` alone makes it JSON. */
const CHROME_START = `[${JSON.stringify({ name: "process_name", ph: "M", pid: 0, tid: 0, args: { name: "fuseq" } })}`;

const warnings = new Set<string>();
let stderr: Console | undefined;
let openLines: { readonly path: string; readonly descriptor: number; readonly timer: NodeJS.Timeout } | undefined;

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

function append(descriptor: number, text: string): void {
  const written = writeSync(descriptor, text);
  if (written === Buffer.byteLength(text)) return;
  const bytes = Buffer.from(text);
  for (let done = written; done < bytes.length;) done += writeSync(descriptor, bytes, done);
}

function closeLines(): void {
  if (!openLines) return;
  const { path, descriptor, timer } = openLines;
  openLines = undefined;
  clearTimeout(timer);
  orWarn(path, () => closeSync(descriptor));
}

/** Opening the file costs as much as writing to it, so it stays open for a moment. After that it may be rotated. */
export function appendLines(path: string, lines: string): void {
  orWarn(path, () => {
    if (openLines?.path !== path) closeLines();
    openLines ??= { path, descriptor: openSync(path, APPEND), timer: setTimeout(closeLines, OPEN_MS).unref() };
    append(openLines.descriptor, lines);
  });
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
    const descriptor = openSync(path, APPEND);
    try {
      const start = fstatSync(descriptor).size === 0 ? CHROME_START : "";
      append(descriptor, start + events.map((event) => `,\n${JSON.stringify(event)}`).join(""));
    } finally {
      closeSync(descriptor);
    }
  });
}

/** The console ignores a stream that has been closed. */
export function printLines(lines: string): void {
  (stderr ??= new Console(process.stderr)).log("%s", lines.trimEnd());
}
