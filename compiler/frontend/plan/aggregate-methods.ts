import { formatType, type ColumnType } from "../../../runtime/contract/column-type.js";
import { newColumn, type Column } from "../../../ir/expr/node.js";
import type { AggregateCall, AggregateName, FunctionCall } from "../../../ir/plan/operators/aggregate.js";
import type { Machine } from "../lambda/machine.js";
import { valueOfColumn, type Value } from "../lambda/value.js";
import { summarizeAcross } from "./across.js";
import { planReducer } from "./reducer.js";
import { summaryMethod, type SummaryInputs } from "./summary-inputs.js";
import { constantOf, isFunction, isOmitted, numberOf, optionsOf, refuse, type Options } from "./summary-options.js";

const OF_ONE_VALUE = [
  "countDistinct",
  "approxCountDistinct",
  "sum",
  "product",
  "mean",
  "min",
  "max",
  "any",
  "all",
  "first",
  "last",
  "mode",
  "variance",
  "stddev",
  "skew",
  "kurtosis",
] as const;
const OF_TWO_VALUES = ["argMin", "argMax", "covariance", "correlation"] as const;
const RANKINGS: readonly AggregateName[] = ["topK", "bottomK"];
const SPREADS: readonly string[] = ["variance", "stddev", "covariance"];

export type Unplaced<Call> = Omit<Call, "position">;

/** The calls that a lambda has made, each with the column of its result. Equal calls share one. */
export class CallList<Call extends FunctionCall<string>> {
  private readonly byKey = new Map<string, Call & { readonly column: Column }>();

  constructor(private readonly typeOf: (call: Call) => ColumnType | undefined) {}

  get calls(): (Call & { readonly column: Column })[] {
    return [...this.byKey.values()];
  }

  add(m: Machine, unplaced: Unplaced<Call>): Column {
    const call = { ...unplaced, position: m.build.positionOf(m.site) } as Call;
    const { name, argument, second, fold } = call;
    const type = this.typeOf(call) ?? refuseArguments(m, call);
    const reducer = fold && [fold.reducer.state[0]!.id, fold.part];
    const key = JSON.stringify({ ...unplaced, argument: argument?.id, second: second?.id, fold: reducer });
    if (!this.byKey.has(key))
      this.byKey.set(key, { ...call, column: newColumn(argument ? `${name}(${argument.name})` : name, type) });
    return this.byKey.get(key)!.column;
  }
}

export function refuseArguments(m: Machine, { name, argument, second }: Unplaced<FunctionCall<string>>): never {
  const types = [argument, second].flatMap((column) => (column ? formatType(column.type) : []));
  const suggestion =
    name === "any" || name === "all"
      ? "Give it a boolean, as in (r) => r.x > 0."
      : `Give it a number${name === "product" || name === "percentChange" ? "" : " or a bigint"}, as in (r) => Number(r.x).`;
  return refuse(m, `${name} cannot be taken of ${types.join(" and ")}.`, suggestion);
}

/** Gives the column of an aggregate's result. */
type Register = (call: Unplaced<AggregateCall>, options: Options) => Column;

/** The methods that groups and windows share. Each takes `extraOptions` too, which only `register` reads. */
export function aggregateMethods(
  m: Machine,
  inputs: SummaryInputs,
  extraOptions: readonly string[],
  register: Register,
): [string, Value][] {
  const readOptions = (name: string, value: Value | undefined): Options =>
    optionsOf(m, name, value, [
      "where",
      ...(SPREADS.includes(name) ? ["population"] : []),
      ...(RANKINGS.includes(name as AggregateName) ? ["by"] : []),
      ...(name === "list" ? ["keepNulls"] : []),
      ...extraOptions,
    ]);

  function isSet(options: Options, name: string): boolean {
    const accepts = (value: unknown): boolean => value === undefined || typeof value === "boolean";
    return constantOf(m, name, options.get(name), "a boolean", accepts) === true;
  }

  function measure(name: AggregateName, fns: readonly (Value | undefined)[], given?: Value, setting?: number): Value {
    const options = readOptions(name, given);
    const where = options.get("where");
    const lambdas = options.has("by") ? [...fns, options.get("by")] : fns;
    const [argument = inputs.marker(m, name, where), second] = lambdas.map((fn) => inputs.column(m, name, fn, where));
    const constant = SPREADS.includes(name) ? Number(!isSet(options, "population")) : setting;
    return valueOfColumn(register({ name, argument, second, constant }, options));
  }

  const methods: Record<string, (args: readonly Value[]) => Value> = {
    count([first, second]) {
      return isFunction(first)
        ? measure("count", [first], second)
        : measure("count", [], isOmitted(first) ? second : first);
    },
    list([fn, given]) {
      const options = readOptions("list", given);
      if (!isSet(options, "keepNulls")) return measure("list", [fn], given);
      const where = options.get("where");
      const [argument, second] = [inputs.column(m, "list", fn, where), inputs.marker(m, "list", where)];
      return valueOfColumn(register({ name: "listWithNulls", argument, second }, options));
    },
    across: (args) => summarizeAcross(m, inputs.input.columns, args),
    median: ([fn, options]) => measure("quantile", [fn], options, 0.5),
    quantile([fn, fraction, options]) {
      const inRange = (value: number): boolean => value >= 0 && value <= 1;
      return measure("quantile", [fn], options, numberOf(m, "The fraction", fraction, "a number from 0 to 1", inRange));
    },
    fold([reducer, given]) {
      const options = readOptions("fold", given);
      const argument = inputs.marker(m, "fold", options.get("where"));
      return planReducer(m, inputs.input.columns, reducer, (fold) =>
        register({ name: "fold", argument, fold }, options),
      );
    },
  };
  for (const name of OF_ONE_VALUE) methods[name] = ([fn, options]) => measure(name, [fn], options);
  for (const name of RANKINGS) {
    const accepts = (count: number): boolean => Number.isSafeInteger(count) && count > 0;
    methods[name] = ([fn, count, options]) =>
      measure(name, [fn], options, numberOf(m, `The count of ${name}`, count, "a whole number from 1 up", accepts));
  }
  for (const name of OF_TWO_VALUES) methods[name] = ([x, y, options]) => measure(name, [x, y], options);
  return Object.entries(methods).map(([name, plan]) => [name, summaryMethod(m, plan)]);
}
