// The parser takes much that has no meaning here. Each node says which of its fields it reads, and the rest are refused.
import type { SqlNode } from "../expr/index.js";
import type { Source } from "./source.js";

const LABELS: Readonly<Record<string, string>> = {
  recursive: "WITH RECURSIVE",
  locks: "FOR UPDATE or FOR SHARE",
  sample: "TABLESAMPLE",
  args: "A table function",
  percent: "FETCH PERCENT",
  data_type: "A type in a list of column names",
};

export function refuseUnsupported(source: Source, node: SqlNode, what: string): never {
  const suggestion = "docs/sql.md lists what is. A frame's methods can do the rest, before or after the SQL.";
  return source.refuse(node, `${what} is not supported.`, suggestion, "unsupportedSql");
}

function labelOf(key: string): string {
  const words = key.replace(/^opt_|_clause$/, "").replace(/(?<=[a-z])(?=[A-Z])|_/g, " ");
  return LABELS[key] ?? words.toUpperCase();
}

/** Refuses a node that has anything in a field other than `known`. */
export function allowOnly(source: Source, node: SqlNode, known: readonly string[]): void {
  for (const [key, value] of Object.entries(node) as [string, unknown][]) {
    const isEmpty = value === undefined || value === null || value === false || (Array.isArray(value) && !value.length);
    if (isEmpty || known.includes(key) || key.endsWith("_token")) continue;
    const hasPlace = typeof value === "object" && JSON.stringify(value).includes('"span"');
    refuseUnsupported(source, hasPlace ? value : node, labelOf(key));
  }
}

/** Refuses a form that is told by its tag. */
export function refuseForm(source: Source, form: SqlNode | string, site: SqlNode): never {
  return refuseUnsupported(source, site, labelOf(typeof form === "string" ? form : Object.keys(form)[0]!));
}
