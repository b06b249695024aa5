import type { Table } from "apache-arrow";
import { column } from "../../data/column-writer.js";
import { TableWriter } from "../../data/table-writer.js";
import { type Context, retailCents, SUPPLIERS_PER_PART } from "./context.js";
import { COLORS, CONTAINERS, PART_TYPES } from "./vocabulary.js";

export function part(context: Context): Table {
  const random = context.random("part");
  const table = new TableWriter({
    p_partkey: column.i32(),
    p_name: column.string(),
    p_mfgr: column.string(),
    p_brand: column.string(),
    p_type: column.string(),
    p_size: column.i32(),
    p_container: column.string(),
    p_retailprice: column.f64(),
    p_comment: column.string(),
  });
  const { columns } = table;
  for (let key = 1; key <= context.parts; key++) {
    const colors = random.distinct(5, 0, COLORS.length - 1).map((index) => COLORS[index]);
    const manufacturer = random.between(1, 5);
    columns.p_partkey.push(key);
    columns.p_name.push(colors.join(" "));
    columns.p_mfgr.push(`Manufacturer#${manufacturer}`);
    columns.p_brand.push(`Brand#${manufacturer}${random.between(1, 5)}`);
    columns.p_type.push(random.pick(PART_TYPES));
    columns.p_size.push(random.between(1, 50));
    columns.p_container.push(random.pick(CONTAINERS));
    columns.p_retailprice.push(retailCents(key) / 100);
    columns.p_comment.push(context.comment(random, 5, 22));
    table.endRow();
  }
  return table.finish();
}

export function partsupp(context: Context): Table {
  const random = context.random("partsupp");
  const table = new TableWriter({
    ps_partkey: column.i32(),
    ps_suppkey: column.i32(),
    ps_availqty: column.i32(),
    ps_supplycost: column.f64(),
    ps_comment: column.string(),
  });
  const { columns } = table;
  for (let partKey = 1; partKey <= context.parts; partKey++) {
    for (let nth = 0; nth < SUPPLIERS_PER_PART; nth++) {
      columns.ps_partkey.push(partKey);
      columns.ps_suppkey.push(context.supplierOf(partKey, nth));
      columns.ps_availqty.push(random.between(1, 9999));
      columns.ps_supplycost.push(random.between(100, 100_000) / 100);
      columns.ps_comment.push(context.comment(random, 49, 198));
      table.endRow();
    }
  }
  return table.finish();
}
