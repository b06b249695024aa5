import { logicalType, MAX_DECIMAL_DIGITS, type ColumnType } from "../../runtime/contract/column-type.js";
import type { AggregateCall } from "./operators/aggregate.js";

function sumType({ kind, logical }: ColumnType): ColumnType | undefined {
  if (logical?.name === "decimal") return logicalType({ ...logical, precision: MAX_DECIMAL_DIGITS });
  if (logical) return logical.name === "duration" ? logicalType(logical) : undefined;
  if (kind === "bool" || kind === "string" || kind === "date") return undefined;
  if (kind === "f32" || kind === "f64") return { kind: "f64", nullable: false };
  return { kind: kind === "i64" || kind === "u64" ? "i64" : "int", nullable: false };
}

export function isQuantity(type: ColumnType): boolean {
  return sumType(type) !== undefined;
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
  const total = sumType(argument);
  switch (name) {
    case "sumOfCounts":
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
    case "list":
    case "topK":
    case "bottomK":
      return logicalType({ name: "list", element: { ...argument, nullable: false } }, nullable);
    case "listWithNulls":
      return logicalType({ name: "list", element: argument }, !!second?.nullable || !hasRows);
    case "any":
    case "all":
      return argument.kind === "bool" ? { kind: "bool", nullable } : undefined;
    case "sum":
      return total;
    case "product":
      return total?.kind === "f64" || total?.kind === "int" ? { kind: "f64", nullable } : undefined;
    case "mean":
    case "quantile":
      return total && { kind: "f64", nullable };
    case "variance":
    case "stddev":
    case "skew":
    case "kurtosis":
      return total && { kind: "f64", nullable: true };
    case "covariance":
    case "correlation":
      return total && second && isQuantity(second) ? { kind: "f64", nullable: true } : undefined;
    case "fold":
      return undefined;
  }
}

export function typeOfCall({ name, argument, second, fold }: AggregateCall, hasRows: boolean): ColumnType | undefined {
  return fold ? fold.reducer.state[fold.part]!.type : aggregateType(name, argument?.type, hasRows, second?.type);
}
