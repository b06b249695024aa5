import { unescape } from "node:querystring";
import { setTimeout as sleep } from "node:timers/promises";
import { FormatError } from "../bytes.js";
import type { SourceOptions } from "../options.js";

const DEFAULT_RETRIES = 4;
const DEFAULT_TIMEOUT_MILLISECONDS = 30_000;
const FIRST_PAUSE_MILLISECONDS = 100;
const LONGEST_PAUSE_MILLISECONDS = 10_000;
const TRANSIENT_STATUSES = [408, 425, 429, 500, 502, 503, 504];
/** What no second try mends: a bad certificate or header, an unknown host, or a loop of redirects. */
const LASTING_CAUSES = /CERT|TLS|SSL|SELF_SIGNED|LEAF_SIGNATURE|ENOTFOUND|INVALID|redirect|bad port/;

/** Another try may work. */
class Setback extends Error {
  constructor(
    message: string,
    readonly pause: number = 0,
  ) {
    super(message);
  }
}

/** The answer to one request. It must be closed. */
export interface Answer {
  /** Where in the file its body starts. */
  readonly start: number;
  /** Whether the server sent a range, and not the whole. */
  readonly isPart: boolean;
  /** Gives nothing at the end. */
  next(): Promise<Uint8Array | undefined>;
  close(): void;
}

function explainFailure(error: unknown): Error {
  if (error instanceof Setback || error instanceof FormatError) return error;
  const { code = "", message } = ((error as Error).cause ?? error) as NodeJS.ErrnoException;
  const reason = message || code;
  return LASTING_CAUSES.test(`${code} ${message}`)
    ? new FormatError(`it cannot be fetched: ${reason}.`)
    : new Setback(reason);
}

/** One file on an HTTP server. Every answer must be of the same version of it. */
export class Download {
  /** Known once a server has told it. */
  size: number | undefined;
  version: string | undefined;
  private readonly url: URL;
  private readonly headers: Headers;

  constructor(
    url: URL,
    private readonly options: SourceOptions,
    private readonly signal: AbortSignal,
  ) {
    this.url = new URL(url);
    this.headers = new Headers(options.headers);
    // Ranges count the bytes as they are sent.
    this.headers.set("accept-encoding", "identity");
    if (url.username === "" && url.password === "") return;
    const basic = Buffer.from(unescape(`${url.username}:${url.password}`)).toString("base64");
    if (!this.headers.has("authorization")) this.headers.set("authorization", `Basic ${basic}`);
    this.url.username = this.url.password = "";
  }

  /** Asks for the bytes from `start` up to `end`, until a server answers. */
  async ask(start: number, end: number): Promise<Answer> {
    for (let failures = 1; ; failures++) {
      try {
        return await this.request(start, end);
      } catch (error) {
        await this.pauseAfter(error, failures);
      }
    }
  }

  /** The bytes from `start` up to `end` or the end of the file. After a cut, it goes on from where it was. */
  async *chunks(start: number, end: number, first?: Answer): AsyncGenerator<Uint8Array, void> {
    const isDone = (): boolean => position >= Math.min(end, this.size ?? Infinity);
    let position = start;
    let failures = 0;
    for (let answer = first; answer || !isDone(); answer = undefined) {
      try {
        answer ??= await this.request(position, end);
        const asked = position;
        for (let at = answer.start, chunk; position < end && (chunk = await answer.next()); at += chunk.length) {
          if (at + chunk.length <= position) continue;
          const fresh = chunk.subarray(position - at, Math.min(end - at, chunk.length));
          position += fresh.length;
          failures = 0;
          yield fresh;
        }
        if (!answer.isPart && this.size === undefined) return;
        if (position === asked && !isDone()) throw new Setback("the server sent none of the bytes that were asked for");
      } catch (error) {
        await this.pauseAfter(error, ++failures);
      } finally {
        answer?.close();
      }
    }
  }

  private async pauseAfter(error: unknown, failures: number): Promise<void> {
    this.signal.throwIfAborted();
    const failure = explainFailure(error);
    if (!(failure instanceof Setback)) throw failure;
    if (failures > (this.options.retries ?? DEFAULT_RETRIES)) {
      const tries = failures === 1 ? "one try" : `${failures} tries`;
      throw new FormatError(`it could not be fetched in ${tries}: ${failure.message}.`);
    }
    const pause = Math.max(failure.pause, FIRST_PAUSE_MILLISECONDS * 2 ** (failures - 1));
    await sleep(Math.min(pause, LONGEST_PAUSE_MILLISECONDS), undefined, { signal: this.signal });
  }

  private async request(start: number, end: number): Promise<Answer> {
    this.signal.throwIfAborted();
    const controller = new AbortController();
    const close = (): void => {
      this.signal.removeEventListener("abort", close);
      controller.abort();
    };
    this.signal.addEventListener("abort", close);
    const { timeout = DEFAULT_TIMEOUT_MILLISECONDS } = this.options;
    async function promptly<T>(step: Promise<T>): Promise<T> {
      const timer = setTimeout(() => controller.abort(new Setback(`nothing came for ${timeout} ms`)), timeout);
      return step.finally(() => clearTimeout(timer));
    }
    try {
      const headers = new Headers(this.headers);
      headers.set("range", `bytes=${start}-${end === Infinity ? "" : end - 1}`);
      const response = await promptly(fetch(this.url, { headers, signal: controller.signal }));
      const place = this.examine(response, start);
      const reader = response.ok ? response.body?.getReader() : undefined;
      return { ...place, next: async () => reader && (await promptly(reader.read())).value, close };
    } catch (error) {
      close();
      throw error;
    }
  }

  private examine({ status, headers }: Response, wanted: number): Pick<Answer, "start" | "isPart"> {
    const refusal = `the server answered with status ${status}`;
    if (TRANSIENT_STATUSES.includes(status)) throw new Setback(refusal, 1000 * Number(headers.get("retry-after")) || 0);
    if (status === 416) {
      this.noteSize(Number(/\/(\d+)$/.exec(headers.get("content-range") ?? "")?.[1] ?? wanted));
      return { start: wanted, isPart: true };
    }
    if (status !== 200 && status !== 206) throw new FormatError(`${refusal}.`);
    const version = headers.get("etag") ?? headers.get("last-modified");
    if (version !== null && (this.version ??= version) !== version) throw changed();
    const isEncoded = (headers.get("content-encoding") ?? "identity") !== "identity";
    if (status === 200) {
      if (headers.has("content-length") && !isEncoded) this.noteSize(Number(headers.get("content-length")));
      return { start: 0, isPart: false };
    }
    const [, start, size] = /^bytes (\d{1,15})-\d+\/(\d{1,15}|\*)$/.exec(headers.get("content-range") ?? "") ?? [];
    if (start === undefined || Number(start) > wanted)
      throw new FormatError("the server sent another range than it was asked for.");
    if (isEncoded) throw new FormatError("the server sent a range with a Content-Encoding, which cannot be decoded.");
    if (size !== "*") this.noteSize(Number(size));
    return { start: Number(start), isPart: true };
  }

  private noteSize(size: number): void {
    if ((this.size ??= size) !== size) throw changed();
  }
}

function changed(): FormatError {
  return new FormatError("it changed on the server while it was being read.");
}
