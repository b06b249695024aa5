// What TypeScript knows of the columns that a selector picks: those that it is sure to, and those that it may.
import type { Day } from "./dates.js";
import type { Decimal } from "./decimals.js";
import type { Duration, Instant, Time } from "./times.js";

export declare const RULE: unique symbol;

/** A rule is a name, a pattern of names, one of the four kinds below, or a union of rules. */
export interface AnySelector<Rule = unknown> {
  readonly [RULE]: Rule;
}

export interface OfFamily<Family> {
  readonly family: Family;
}

/** Only the build can tell which. */
export interface SomeOf<Rule> {
  readonly some: Rule;
}

export interface Both<First, Second> {
  readonly both: readonly [First, Second];
}

export interface Except<Rule, Excluded> {
  readonly except: readonly [Rule, Excluded];
}

export type RuleOf<Given> =
  Given extends AnySelector<infer Rule> ? Rule : IsWide<Given> extends true ? SomeOf<Given> : Given;

/** Whether a type of name stands for endlessly many, as `string` does. */
export type IsWide<Name> = true extends IsEachWide<Name> ? true : false;

type IsEachWide<Name> = Name extends string ? (Record<never, 0> extends Record<Name, 0> ? true : false) : false;

/** A column whose name is all digits has a number as its key. */
export type NameOf<Row> = (keyof Row & string) | `${keyof Row & number}`;

export type KeyOf<Row, Name> =
  (Name & keyof Row) | (Name extends `${infer Key extends number}` ? Key & keyof Row : never);

export type NameOrSelector<Row> = NameOf<Row> | AnySelector;

interface BrandedFamilies {
  date: Day;
  timestamp: Instant;
  time: Time;
  duration: Duration;
  decimal: Decimal;
}

interface PlainFamilies {
  boolean: boolean;
  number: number;
  bigint: bigint;
  string: string;
  binary: Uint8Array;
  list: readonly unknown[];
}

/** The column types that lambdas can tell apart. */
export type Family = keyof BrandedFamilies | keyof PlainFamilies | "struct";

type FamilyIn<Families, Value, Otherwise> = OrElse<
  { [Name in keyof Families]: Value extends Families[Name] ? Name : never }[keyof Families],
  Otherwise
>;

export type OrElse<Value, Otherwise> = [Value] extends [never] ? Otherwise : Value;

export type FamilyOf<Value> = Value extends null | undefined
  ? never
  : FamilyIn<BrandedFamilies, Value, FamilyIn<PlainFamilies, Value, "struct">>;

type NamesOfFamily<Row, Wanted, IsSure, Key extends keyof Row = keyof Row> = Key extends string | number
  ? [FamilyOf<Row[Key]>] extends [Wanted]
    ? `${Key}`
    : IsSure extends true
      ? never
      : [FamilyOf<Row[Key]> & Wanted] extends [never]
        ? never
        : `${Key}`
  : never;

type Matching<Row, Rule, IsSure> = Rule extends string
  ? NameOf<Row> & Rule
  : Rule extends OfFamily<infer Wanted>
    ? NamesOfFamily<Row, Wanted, IsSure>
    : Rule extends SomeOf<infer Among>
      ? IsSure extends true
        ? never
        : Matching<Row, Among, false>
      : Rule extends Both<infer First, infer Second>
        ? Extract<Matching<Row, First, IsSure>, Matching<Row, Second, IsSure>>
        : Rule extends Except<infer Kept, infer Excluded>
          ? Exclude<Matching<Row, Kept, IsSure>, Matching<Row, Excluded, IsSure extends true ? false : true>>
          : never;

/** `Given` is a union of a method's arguments. Its options name nothing. */
type NamesIn<Row, Given, IsSure> = Given extends string
  ? Given
  : Given extends AnySelector<infer Rule>
    ? Matching<Row, Rule, IsSure>
    : never;

export type SureKeys<Row, Given> = KeyOf<Row, NamesIn<Row, Given, true>>;

export type PossibleKeys<Row, Given> = KeyOf<Row, NamesIn<Row, Given, false>>;

export type DoubtfulKeys<Row, Given> = Exclude<PossibleKeys<Row, Extract<Given, AnySelector>>, SureKeys<Row, Given>>;

/** What the picked columns hold. */
export type ValuesIn<Row, Given> = Exclude<Row[PossibleKeys<Row, Given>], undefined>;

/** The arguments of a method that takes all columns if it is given none. */
export type GivenOrAll<Row, Given extends readonly unknown[]> = Given extends readonly [] ? NameOf<Row> : Given[number];
