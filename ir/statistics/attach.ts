import type { Plan, Query, Table } from "../plan/nodes.js";
import { mapInputs } from "../plan/traverse.js";
import type { ColumnStatistics, Statistics, TableStatistics } from "./types.js";

function merged(hints: TableStatistics | undefined, gathered: TableStatistics): TableStatistics {
  const columns = new Map(gathered.columns);
  for (const [name, hinted] of hints?.columns ?? []) {
    const given = Object.entries(hinted).filter(([, figure]) => figure !== undefined);
    columns.set(name, { ...columns.get(name), ...(Object.fromEntries(given) as ColumnStatistics) });
  }
  return { rows: hints?.rows ?? gathered.rows, columns };
}

/** Gives each table of a query its statistics. Where it has a hint too, the hint wins. */
export function withStatistics(query: Query, statistics: Statistics): Query {
  // A node or table that several places use stays one.
  const nodes = new Map<Plan, Plan>();
  const tables = new Map<Table, Table>();
  function tableOf(table: Table): Table {
    const gathered = statistics.get(table.name);
    if (gathered && !tables.has(table)) tables.set(table, { ...table, statistics: merged(table.statistics, gathered) });
    return tables.get(table) ?? table;
  }
  function visit(plan: Plan): Plan {
    if (!nodes.has(plan))
      nodes.set(plan, plan.kind === "scan" ? { ...plan, table: tableOf(plan.table) } : mapInputs(plan, visit));
    return nodes.get(plan)!;
  }
  return { ...query, plan: visit(query.plan) };
}
