import type { ColumnKind, ColumnType } from "../../runtime/contract/column-type.js";
import type { AggregateName } from "./operators/aggregate.js";

function sumKind(kind: ColumnKind): ColumnKind | undefined {
  if (kind === "bool" || kind === "string" || kind === "date") return undefined;
  if (kind === "f32" || kind === "f64") return "f64";
  return kind === "i64" || kind === "u64" ? "i64" : "int";
}

/** The type of an aggregate's result, or nothing if it does not take such an argument. */
export function aggregateType(
  name: AggregateName,
  argument: ColumnType | undefined,
  grouped: boolean,
): ColumnType | undefined {
  if (name === "count") return { kind: "int", nullable: false };
  if (!argument) return undefined;
  // A group has at least one row, but a whole frame may have none.
  const nullable = argument.nullable || !grouped;
  if (name === "min" || name === "max") return { kind: argument.kind, nullable };
  const kind = sumKind(argument.kind);
  if (!kind) return undefined;
  return name === "sum" ? { kind, nullable: false } : { kind: "f64", nullable };
}
