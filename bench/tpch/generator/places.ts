import type { Table } from "apache-arrow";
import { column } from "../../data/column-writer.js";
import { TableWriter } from "../../data/table-writer.js";
import type { Context } from "./context.js";
import { NATIONS, REGIONS } from "./vocabulary.js";

export function region(context: Context): Table {
  const random = context.random("region");
  const table = new TableWriter({ r_regionkey: column.i32(), r_name: column.string(), r_comment: column.string() });
  REGIONS.forEach((name, key) => {
    table.columns.r_regionkey.push(key);
    table.columns.r_name.push(name);
    table.columns.r_comment.push(context.comment(random, 31, 115));
    table.endRow();
  });
  return table.finish();
}

export function nation(context: Context): Table {
  const random = context.random("nation");
  const table = new TableWriter({
    n_nationkey: column.i32(),
    n_name: column.string(),
    n_regionkey: column.i32(),
    n_comment: column.string(),
  });
  NATIONS.forEach(({ name, regionKey }, key) => {
    table.columns.n_nationkey.push(key);
    table.columns.n_name.push(name);
    table.columns.n_regionkey.push(regionKey);
    table.columns.n_comment.push(context.comment(random, 31, 114));
    table.endRow();
  });
  return table.finish();
}
