import type { ColumnType, Field } from "../../runtime/contract/column-type.js";
import type { PreviewSpec } from "../../runtime/execution/outlets.js";
import type { Drained } from "../../runtime/writers/drain.js";
import { displayWidth, fitText } from "./terminal-text.js";

/** A longer result shows this many rows from its start and from its end. */
const HEAD_ROWS = 30;
const TAIL_ROWS = 10;
const MAX_CELL_WIDTH = 48;
const GAP = "  ";

/** Keeps only the rows that a table shows. */
export function previewOf(fields: readonly Field[]): PreviewSpec {
  return { kind: "preview", fields, headRows: HEAD_ROWS, tailRows: TAIL_ROWS };
}

/** Those rows as an aligned table for people to read. */
export function formatTable(fields: readonly Field[], { rows: total, texts }: Drained): string {
  const rows: string[][] = [];
  for (let row = 0; row < Math.min(total, HEAD_ROWS + TAIL_ROWS); row++)
    rows.push(fields.map((_, i) => shownText(texts[row * fields.length + i])));
  const [head, tail] = [rows.slice(0, HEAD_ROWS), rows.slice(HEAD_ROWS)];

  const shown = head.length + tail.length;
  const names = fields.map(({ name }) => fitText(name, MAX_CELL_WIDTH));
  const types = fields.map(({ type }) => typeName(type));
  const body = [...head, ...(shown < total ? [fields.map(() => "…")] : []), ...tail];
  const widths = fields.map((_, i) => Math.max(...[names, types, ...body].map((row) => displayWidth(row[i]!))));
  const rule = widths.map((width) => "─".repeat(width));
  const lines = [names, types, rule, ...body].map((row) =>
    row
      .map((text, i) => align(text, widths[i]!, fields[i]!.type))
      .join(GAP)
      .trimEnd(),
  );
  const count = `${total.toLocaleString("en-US")} ${total === 1 ? "row" : "rows"}`;
  const note = shown < total ? `, of which ${shown} are shown. --format csv or ndjson prints them all.` : "";
  return `${[...lines, count + note].join("\n")}\n`;
}

function typeName({ kind, logical, nullable }: ColumnType): string {
  return (logical?.name ?? kind) + (nullable ? "?" : "");
}

function shownText(text: string | undefined): string {
  if (text === undefined) return "null";
  // Quotes mark the strings that would pass for a null, or whose ends could not be seen.
  const unclear = text === "" || text === "null" || text.startsWith(" ") || text.endsWith(" ");
  return fitText(unclear ? `"${text}"` : text, MAX_CELL_WIDTH);
}

function align(text: string, width: number, { kind, logical }: ColumnType): string {
  const padding = " ".repeat(width - displayWidth(text));
  const isNumber = logical
    ? ["decimal", "duration"].includes(logical.name)
    : !["string", "bool", "date"].includes(kind);
  return isNumber ? padding + text : text + padding;
}
