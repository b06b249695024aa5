import type { Batch } from "../../runtime/contract/buffers.js";
import type { ColumnKind, Field } from "../../runtime/contract/column-type.js";
import { type Cell, readCells } from "../../runtime/results/cells.js";
import { cellText } from "./cell-text.js";
import { formatTable } from "./format-table.js";

export const RESULT_FORMATS = ["table", "csv", "ndjson"] as const;
export type ResultFormat = (typeof RESULT_FORMATS)[number];

const ROWS_AT_ONCE = 1024;
/** Text is written once there is this much of it. */
const WRITE_CHARACTERS = 1 << 16;

interface LineFormat {
  readonly header: string;
  readonly lineStart: string;
  readonly lineEnd: string;
  /** What comes before each column's value. */
  readonly prefixes: readonly string[];
  text(cell: Cell, kind: ColumnKind): string;
}

/**
 * Prints a result and leaves `out` open. If the reader goes away, as `head` does, it stops the query
 * and returns normally.
 */
export async function printResult(
  format: ResultFormat,
  fields: readonly Field[],
  batches: AsyncIterable<Batch>,
  out: NodeJS.WritableStream,
): Promise<void> {
  const chunks =
    format === "table"
      ? [await formatTable(fields, batches)]
      : formatLines(format === "csv" ? csvFormat(fields) : ndjsonFormat(fields), fields, batches);
  // A failed write is also an event, which would end the process if nothing listened.
  const ignore = (): void => {};
  out.once("error", ignore);
  for await (const chunk of chunks) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) => out.write(chunk, resolve));
    if (error?.code === "EPIPE") return;
    if (error) throw error;
  }
  out.off("error", ignore);
}

/** The header waits for the first batch, so that a query that fails at once prints nothing. */
async function* formatLines(
  format: LineFormat,
  fields: readonly Field[],
  batches: AsyncIterable<Batch>,
): AsyncGenerator<string> {
  const kinds = fields.map(({ type }) => type.kind);
  let text = format.header;
  for await (const batch of batches) {
    for (let start = 0; start < batch.rows; start += ROWS_AT_ONCE) {
      const count = Math.min(ROWS_AT_ONCE, batch.rows - start);
      const columns = kinds.map((kind, i) => readCells(batch.columns[i]!, kind, start, start + count));
      for (let row = 0; row < count; row++) {
        text += format.lineStart;
        for (let i = 0; i < kinds.length; i++) text += format.prefixes[i] + format.text(columns[i]![row]!, kinds[i]!);
        text += format.lineEnd;
        if (text.length < WRITE_CHARACTERS && start + row + 1 < batch.rows) continue;
        yield text;
        text = "";
      }
    }
  }
  if (text !== "") yield text;
}

/** RFC 4180. Null is an empty field, and the empty string a quoted one. */
function csvFormat(fields: readonly Field[]): LineFormat {
  const lineEnd = "\r\n";
  return {
    header: fields.map(({ name }) => csvString(name)).join() + lineEnd,
    lineStart: "",
    lineEnd,
    prefixes: fields.map((_, i) => (i === 0 ? "" : ",")),
    text: (cell, kind) => (cell === null ? "" : typeof cell === "string" ? csvString(cell) : cellText(cell, kind)),
  };
}

/** Quotes also protect what readers tend to strip: spaces at the ends, and a byte order mark. */
function csvString(text: string): string {
  return /^$|[",\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function ndjsonFormat(fields: readonly Field[]): LineFormat {
  return {
    header: "",
    lineStart: "{",
    lineEnd: "}\n",
    prefixes: fields.map(({ name }, i) => `${i === 0 ? "" : ","}${JSON.stringify(name)}:`),
    text: jsonValue,
  };
}

/** JSON has no NaN or Infinity, so they become strings. */
function jsonValue(cell: Cell, kind: ColumnKind): string {
  if (cell === null || typeof cell === "string") return JSON.stringify(cell);
  const quoted = kind === "date" || (typeof cell === "number" && !Number.isFinite(cell));
  return quoted ? `"${cellText(cell, kind)}"` : cellText(cell, kind);
}
