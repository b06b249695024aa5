import type { Batch } from "../../runtime/contract/buffers.js";
import type { ColumnKind, Field } from "../../runtime/contract/column-type.js";
import { type Cell, readCells } from "../../runtime/results/cells.js";
import { cellText } from "./cell-text.js";
import { displayWidth, fitText } from "./terminal-text.js";

/** A longer result shows this many rows from its start and from its end. */
const HEAD_ROWS = 30;
const TAIL_ROWS = 10;
const MAX_CELL_WIDTH = 48;
const GAP = "  ";

/** The result as an aligned table for people to read. It keeps only the rows that it shows. */
export async function formatTable(fields: readonly Field[], batches: AsyncIterable<Batch>): Promise<string> {
  const head: string[][] = [];
  let tail: string[][] = [];
  let total = 0;
  for await (const batch of batches) {
    const headEnd = Math.min(batch.rows, HEAD_ROWS - head.length);
    head.push(...rowTexts(fields, batch, 0, headEnd));
    const tailStart = Math.max(headEnd, batch.rows - TAIL_ROWS);
    tail = [...tail, ...rowTexts(fields, batch, tailStart, batch.rows)].slice(-TAIL_ROWS);
    total += batch.rows;
  }

  const shown = head.length + tail.length;
  const names = fields.map(({ name }) => fitText(name, MAX_CELL_WIDTH));
  const types = fields.map(({ type }) => type.kind + (type.nullable ? "?" : ""));
  const body = [...head, ...(shown < total ? [fields.map(() => "…")] : []), ...tail];
  const widths = fields.map((_, i) => Math.max(...[names, types, ...body].map((row) => displayWidth(row[i]!))));
  const rule = widths.map((width) => "─".repeat(width));
  const lines = [names, types, rule, ...body].map((row) =>
    row
      .map((text, i) => align(text, widths[i]!, fields[i]!.type.kind))
      .join(GAP)
      .trimEnd(),
  );
  const count = `${total.toLocaleString("en-US")} ${total === 1 ? "row" : "rows"}`;
  const note = shown < total ? `, of which ${shown} are shown. --format csv or ndjson prints them all.` : "";
  return `${[...lines, count + note].join("\n")}\n`;
}

function rowTexts(fields: readonly Field[], batch: Batch, start: number, end: number): string[][] {
  const columns = fields.map(({ type }, i) =>
    readCells(batch.columns[i]!, type.kind, start, end).map((cell) => shownText(cell, type.kind)),
  );
  return Array.from({ length: end - start }, (_, row) => columns.map((texts) => texts[row]!));
}

function shownText(cell: Cell, kind: ColumnKind): string {
  if (cell === null) return "null";
  if (typeof cell !== "string") return cellText(cell, kind);
  // Quotes mark the strings that would pass for a null, or whose ends could not be seen.
  const unclear = cell === "" || cell === "null" || cell.startsWith(" ") || cell.endsWith(" ");
  return fitText(unclear ? `"${cell}"` : cell, MAX_CELL_WIDTH);
}

function align(text: string, width: number, kind: ColumnKind): string {
  const padding = " ".repeat(width - displayWidth(text));
  return kind === "string" || kind === "bool" || kind === "date" ? text + padding : padding + text;
}
