import type { ColumnStatistics, Figure, TableStatistics } from "../../../ir/statistics/types.js";
import type { Field } from "../../../runtime/contract/column-type.js";
import type { Build } from "../build.js";
import { describeArgument } from "./arguments.js";

const EXAMPLE = "Write hints as { rows: 1e6, columns: { id: { distinct: 1e6, min: 1, max: 1e6 } } }.";

/** The properties of an object that may have only the `allowed` ones. */
function propertiesOf(build: Build, value: unknown, label: string, allowed: readonly string[]): Map<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value))
    throw build.error("invalidArgument", `${label} must be an object, not ${describeArgument(build, value)}.`, EXAMPLE);
  const unknown = Object.keys(value).find((name) => !allowed.includes(name));
  if (unknown !== undefined) {
    const message = `${label} cannot have ${JSON.stringify(unknown)}.`;
    throw build.error("invalidArgument", message, `Use any of ${allowed.join(", ")}.`);
  }
  return new Map(Object.entries(value).filter(([, each]) => each !== undefined));
}

function amountOf(build: Build, hints: ReadonlyMap<string, unknown>, name: string): Figure | undefined {
  const value = hints.get(name);
  if (value === undefined) return undefined;
  if (typeof value === "number" && Number.isFinite(value) && value >= 0) return { value, exact: false };
  const message = `The hint ${name} must be a finite number that is not negative, not ${describeArgument(build, value)}.`;
  throw build.error("invalidArgument", message, EXAMPLE);
}

function columnStatisticsOf(build: Build, { name, type }: Field, given: unknown): ColumnStatistics {
  const ofKind = { string: ["bytes"], bool: [] }[type.kind as string] ?? ["min", "max"];
  const label = `The hints of column ${JSON.stringify(name)}`;
  const hints = propertiesOf(build, given, label, ["distinct", "nulls", ...ofKind]);
  const [min, max] = [hints.get("min"), hints.get("max")].map((bound) =>
    typeof bound === "number" || typeof bound === "bigint" ? Number(bound) : NaN,
  ) as [number, number];
  const hasRange = hints.has("min") || hints.has("max");
  if (hasRange && !(min <= max && Number.isFinite(max - min)))
    throw build.error("invalidArgument", `${label} need both a finite min and a max that is no less.`, EXAMPLE);
  return {
    distinct: amountOf(build, hints, "distinct"),
    nulls: amountOf(build, hints, "nulls"),
    range: hasRange ? { value: { min, max }, exact: false } : undefined,
    bytes: amountOf(build, hints, "bytes"),
  };
}

/** Checks the third argument of `table`. */
export function statisticsOfHints(build: Build, fields: readonly Field[], given: unknown): TableStatistics | undefined {
  if (given === undefined) return undefined;
  const hints = propertiesOf(build, given, "The hints of a table", ["rows", "columns"]);
  const names = fields.map(({ name }) => name);
  const columns = propertiesOf(build, hints.get("columns") ?? {}, "The hint columns", names);
  const hinted = fields.filter(({ name }) => columns.has(name));
  return {
    rows: amountOf(build, hints, "rows"),
    columns: new Map(hinted.map((field) => [field.name, columnStatisticsOf(build, field, columns.get(field.name))])),
  };
}
