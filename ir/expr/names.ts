import type { Column } from "./node.js";

const given = new WeakMap<Column, string>();

/** Notes the first name by which a frame knows a column, which may have been made under another, such as `sum(x)`. */
export function nameColumn(column: Column, name: string): Column {
  if (!given.has(column)) given.set(column, name);
  return column;
}

export function userNameOf(column: Column): string {
  return given.get(column) ?? column.name;
}
