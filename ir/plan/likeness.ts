import { formatType, type ColumnType } from "../../runtime/contract/column-type.js";
import { readColumn } from "../expr/build.js";
import { newColumn, type Column, type Expr } from "../expr/node.js";
import { columnsOf, substituter } from "../expr/traverse.js";
import type { Plan } from "./nodes.js";
import { operatorOf } from "./operators/index.js";
import { exprsOfPlan, inputsOf, schemaOf } from "./traverse.js";

/** One node, with other columns wherever it names or reads one. */
export function withColumns(plan: Plan, column: (old: Column) => Column): Plan {
  const reads = new Map<Expr, Expr>();
  for (const old of columnsOf(exprsOfPlan(plan))) {
    reads.set(readColumn(old), readColumn(column(old)));
    if (old.type.nullable) reads.set(readColumn(old, "valid"), readColumn(column(old), "valid"));
  }
  return operatorOf(plan).rewrite(plan, { column, expr: substituter(reads) });
}

/** Gives a function that maps plans which do the same to one of them. Their columns correspond by position. */
export function likenessFinder(): (plan: Plan) => Plan {
  const standIns = new Map<string, Column>();
  const found = new Map<Plan, { readonly number: number; readonly plan: Plan }>();
  // `neutral` keeps the expressions in a description alive, and so their ids the same.
  const described = new Map<string, { readonly number: number; readonly plan: Plan; readonly neutral: Plan }>();

  function standIn(position: number, type: ColumnType): Column {
    const name = `${position} ${formatType(type)}`;
    return standIns.get(name) ?? standIns.set(name, newColumn(name, type)).get(name)!;
  }

  function neutralOf(plan: Plan): Plan {
    const incoming = inputsOf(plan).flatMap(schemaOf);
    const positions = new Map(incoming.map((column, index) => [column, index]));
    return withColumns(plan, (column) => {
      if (!positions.has(column)) positions.set(column, positions.size);
      return standIn(positions.get(column)!, column.type);
    });
  }

  function plainValue(key: string, value: unknown): unknown {
    if (key === "position" || key === "statistics") return undefined;
    if (typeof value === "bigint" || typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
    if (typeof value !== "object" || value === null) return value;
    return found.get(value as Plan)?.number ?? ("id" in value ? value.id : value);
  }

  function find(plan: Plan): Plan {
    if (!found.has(plan)) {
      for (const input of inputsOf(plan)) find(input);
      const neutral = neutralOf(plan);
      // A scan finds its columns by name.
      const names = plan.kind === "scan" ? plan.columns.map(({ name }) => name) : [];
      const description = JSON.stringify([{ ...neutral }, names], plainValue);
      if (!described.has(description)) described.set(description, { number: described.size, plan, neutral });
      found.set(plan, described.get(description)!);
    }
    return found.get(plan)!.plan;
  }
  return find;
}
