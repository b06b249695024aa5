import type { Table } from "apache-arrow";
import { customer, supplier } from "./businesses.js";
import { Context } from "./context.js";
import { part, partsupp } from "./parts.js";
import { nation, region } from "./places.js";
import { lineitem, orders } from "./sales.js";

const GENERATORS = { region, nation, supplier, customer, part, partsupp, orders, lineitem };

export type TpchTable = keyof typeof GENERATORS;

export const TPCH_TABLES = Object.keys(GENERATORS) as readonly TpchTable[];

/** Generates the named TPC-H tables. A table depends only on the scale and the seed. */
export function generateTpch<Name extends TpchTable>(
  names: readonly Name[],
  { scale, seed = 1 }: { readonly scale: number; readonly seed?: number },
): Record<Name, Table> {
  const context = new Context(scale, seed);
  return Object.fromEntries(names.map((name) => [name, GENERATORS[name](context)])) as Record<Name, Table>;
}
