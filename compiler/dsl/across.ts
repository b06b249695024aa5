// What works on several columns of one row.
import type { Total } from "./group.js";
import type { OneOrMore } from "./join.js";
import type { ColumnValue, Entry, Rebuilt, StoredValue } from "./row-types.js";
import type { DoubtfulKeys, FamilyOf, NameOrSelector, OrElse, SureKeys, ValuesIn } from "./selector-types.js";
import { namesAmong } from "./selector.js";
import { ArgumentError } from "./type-arguments.js";

declare const OWN: unique symbol;

/** Marks the value of whichever column a lambda is applied to, so that each result can get that column's type back. */
export interface OwnValue {
  readonly [OWN]: true;
}

type Marked<Value> = Value extends null ? null : Value & OwnValue;

export type EachValue<Row, Given> = Marked<ValuesIn<Row, Given>>;

type Restored<Result, Own> = Result extends OwnValue
  ? Own
  : Result extends boolean | number | bigint | string | null | undefined | Uint8Array
    ? Result
    : { [Key in keyof Result]: Restored<Result[Key], Own> };

export interface AcrossOptions<Prefix extends string, Suffix extends string> {
  /** Put before each column's name. */
  readonly prefix?: Prefix;
  /** Put after each column's name. */
  readonly suffix?: Suffix;
}

type ResultEntries<
  Row,
  Key extends keyof Row,
  Result,
  Prefix extends string,
  Suffix extends string,
> = Key extends unknown
  ? Entry<
      `${Prefix}${Key & (string | number)}${Suffix}`,
      Restored<Result, NonNullable<Row[Key]>> | Extract<Row[Key], undefined>
    >
  : never;

/** An object with a result for each picked column. */
export type Across<Row, Given, Result, Prefix extends string, Suffix extends string> = Rebuilt<
  | ResultEntries<Row, SureKeys<Row, Given>, StoredValue<Result>, Prefix, Suffix>
  | ResultEntries<Row, DoubtfulKeys<Row, Given>, StoredValue<Result> | undefined, Prefix, Suffix>
>;

type IsOne<Family, All = Family> = Family extends unknown ? ([All] extends [Family] ? true : false) : never;

/** The columns, if they are all of one of these families, and else a sentence that no argument is. */
type OfOneFamily<Row, Given, Families, Mistake, Found = FamilyOf<Row[SureKeys<Row, Given>]>> = [
  Found,
  IsOne<Found>,
] extends [Families, true]
  ? OneOrMore<Given>
  : Mistake;

type Summable = "number" | "bigint" | "decimal" | "duration";
type Ordered = Summable | "string" | "date" | "timestamp" | "time";

type NeverNull<Row, Key extends keyof Row> = Key extends unknown
  ? Row[Key] extends NonNullable<Row[Key]>
    ? Key
    : never
  : never;

/** Columns that are only possibly picked count if they are of the same family as the sure ones. */
type Alike<Row, Given, Families, Value = ValuesIn<Row, Given>> = Value extends unknown
  ? FamilyOf<Value> extends OrElse<FamilyOf<Row[SureKeys<Row, Given>]>, Families>
    ? NonNullable<Value>
    : never
  : never;

type Totals<Value> = Value extends unknown ? Total<Value> : never;

type Sum<Row, Given> = OrElse<Totals<Alike<Row, Given, Summable>>, number>;

type Extreme<Row, Given> =
  Alike<Row, Given, Ordered> | ([NeverNull<Row, SureKeys<Row, Given>>] extends [never] ? null : never);

function entriesOf(row: object, columns: unknown): [string, never][] {
  const typeOf = (): never => {
    throw new ArgumentError("Only a query knows the types of columns", "Outside queries, pick columns by name.");
  };
  return namesAmong({ names: Object.keys(row), typeOf }, [columns].flat()).map((name) => [name, row[name as never]]);
}

function presentValues(row: object, columns: unknown): never[] {
  return entriesOf(row, columns).flatMap(([, value]) => (value === null || value === undefined ? [] : [value]));
}

function extreme(row: object, columns: unknown, beats: (value: never, best: never) => boolean): never {
  const values = presentValues(row, columns);
  return (
    values.length === 0 ? null : values.reduce((best, value) => (best !== best || beats(value, best) ? value : best))
  ) as never;
}

export const ROW_HELPERS = {
  /** An object of what `compute` gives for each of these columns, under the column's name. */
  map<
    Row extends object,
    const Given extends NameOrSelector<Row>,
    Result extends ColumnValue,
    Prefix extends string = "",
    Suffix extends string = "",
  >(
    row: Row,
    columns: OneOrMore<Given>,
    compute: (value: EachValue<Row, Given>, name: string) => Result,
    options?: AcrossOptions<Prefix, Suffix>,
  ): NoInfer<Across<Row, Given, Result, Prefix, Suffix>> {
    const { prefix = "", suffix = "" } = options ?? {};
    const results = entriesOf(row, columns).map(([name, value]) => [prefix + name + suffix, compute(value, name)]);
    return Object.fromEntries(results) as never;
  },

  /** The sum of these columns in one row. Nulls are skipped, and the sum of no values is 0. */
  sum<Row extends object, const Given extends NameOrSelector<Row>>(
    row: Row,
    columns: OfOneFamily<
      Row,
      Given,
      Summable,
      "cols.sum takes columns that are all numbers, all bigints, all decimals or all durations."
    >,
  ): Sum<Row, Given> {
    const values: number[] = presentValues(row, columns);
    return values.reduce((sum, value) => sum + value, (typeof values[0] === "bigint" ? 0n : 0) as number) as never;
  },

  /** The least of these columns in one row. Nulls are skipped, and so is NaN unless every value is NaN. */
  min<Row extends object, const Given extends NameOrSelector<Row>>(
    row: Row,
    columns: OfOneFamily<
      Row,
      Given,
      Ordered,
      "cols.min takes columns of one kind that has an order, such as all numbers or all dates."
    >,
  ): Extreme<Row, Given> {
    return extreme(row, columns, (value, best) => value < best);
  },

  /** The greatest of these columns in one row. Nulls are skipped, and so is NaN unless every value is NaN. */
  max<Row extends object, const Given extends NameOrSelector<Row>>(
    row: Row,
    columns: OfOneFamily<
      Row,
      Given,
      Ordered,
      "cols.max takes columns of one kind that has an order, such as all numbers or all dates."
    >,
  ): Extreme<Row, Given> {
    return extreme(row, columns, (value, best) => value > best);
  },
};
