import type { ColumnKind, ColumnType } from "../../runtime/contract/column-type.js";
import type { AggregateCall } from "./operators/aggregate.js";

function sumKind(kind: ColumnKind): ColumnKind | undefined {
  if (kind === "bool" || kind === "string" || kind === "date") return undefined;
  if (kind === "f32" || kind === "f64") return "f64";
  return kind === "i64" || kind === "u64" ? "i64" : "int";
}

export function isQuantity({ kind }: ColumnType): boolean {
  return sumKind(kind) !== undefined;
}

const COUNT: ColumnType = { kind: "int", nullable: false };

/** The type of an aggregate's result, or nothing if it does not take such arguments. `hasRows` says that it sees at least one. */
export function aggregateType(
  name: AggregateCall["name"],
  argument: ColumnType | undefined,
  hasRows: boolean,
  second?: ColumnType,
): ColumnType | undefined {
  if (name === "count") return COUNT;
  if (!argument) return undefined;
  const nullable = argument.nullable || !!second?.nullable || !hasRows;
  const kind = sumKind(argument.kind);
  switch (name) {
    case "countDistinct":
    case "approxCountDistinct":
      return COUNT;
    case "min":
    case "max":
    case "first":
    case "last":
    case "firstRow":
    case "lastRow":
    case "mode":
      return { ...argument, nullable };
    case "argMin":
    case "argMax":
      return second && { ...argument, nullable };
    case "any":
    case "all":
      return argument.kind === "bool" ? { kind: "bool", nullable } : undefined;
    case "sum":
      return kind && { kind, nullable: false };
    case "product":
      return kind && kind !== "i64" ? { kind: "f64", nullable } : undefined;
    case "mean":
    case "quantile":
      return kind && { kind: "f64", nullable };
    case "variance":
    case "stddev":
    case "skew":
    case "kurtosis":
      return kind && { kind: "f64", nullable: true };
    case "covariance":
    case "correlation":
      return kind && second && isQuantity(second) ? { kind: "f64", nullable: true } : undefined;
    case "fold":
      return undefined;
  }
}

export function typeOfCall({ name, argument, second, fold }: AggregateCall, hasRows: boolean): ColumnType | undefined {
  return fold ? fold.reducer.state[fold.part]!.type : aggregateType(name, argument?.type, hasRows, second?.type);
}
