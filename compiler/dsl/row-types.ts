import type { DoubtfulKeys, SureKeys } from "./selector-types.js";

export type { KeyOf, NameOf } from "./selector-types.js";

/** What a lambda can put in a column. `undefined` is stored as null. */
export type ColumnValue = boolean | number | bigint | string | null | undefined | Nested;

/** Bytes, an array or a plain object. Functions and most built-in classes are told by a member that they have. */
type Nested =
  | Uint8Array
  | readonly unknown[]
  | { readonly [field: string]: unknown }
  | (object & {
      readonly [Symbol.hasInstance]?: never;
      readonly [Symbol.toPrimitive]?: never;
      readonly [Symbol.toStringTag]?: never;
    });

export type Columns<New> = object & { readonly [K in keyof New]: ColumnValue } & { readonly [Symbol.iterator]?: never };

export type StoredValue<Value> = Value extends undefined ? null : Value;

export type Stored<New> = { [K in keyof New & (string | number)]: StoredValue<New[K]> };

export interface Entry<Name, Value> {
  readonly name: Name;
  readonly value: Value;
}

export type EntriesOf<Row, Names extends keyof Row = keyof Row> = Names extends unknown
  ? Entry<Names, Row[Names]>
  : never;

/**
 * Each step rebuilds its row type from entries. One that referred to the step before would pass TypeScript's
 * depth limit after some 30 steps. `Row extends unknown` lets a generic row's known columns be used.
 */
export type Rebuilt<Entries extends Entry<PropertyKey, unknown>> = { [E in Entries as E["name"]]: E["value"] } & {};

export type Extended<Row, New> = Row extends unknown
  ? Rebuilt<EntriesOf<Row, Exclude<keyof Row, keyof New>> | EntriesOf<Stored<New>>>
  : never;

/** A row whose names only the build knows. */
export type Loose<Value> = { [name: string]: Value | undefined };

/** A column that may be missing reads as `undefined`. */
type DoubtfulEntries<Row, Names extends keyof Row> = Names extends unknown
  ? Entry<Names, Row[Names] | undefined>
  : never;

/** `Given` is a union of names and selectors. */
export type Picked<Row, Given> = Row extends unknown
  ? Rebuilt<EntriesOf<Row, SureKeys<Row, Given>> | DoubtfulEntries<Row, DoubtfulKeys<Row, Given>>>
  : never;

export type RemainingEntries<Row, Given> =
  EntriesOf<Row, Exclude<keyof Row, SureKeys<Row, Given>>> | DoubtfulEntries<Row, DoubtfulKeys<Row, Given>>;

export type Dropped<Row, Given> = Row extends unknown ? Rebuilt<RemainingEntries<Row, Given>> : never;

export type Renamed<Row, Names> = Row extends unknown
  ? Rebuilt<{ [K in keyof Row]: Entry<K extends keyof Names ? Names[K] & string : K, Row[K]> }[keyof Row]>
  : never;

export type WithColumn<Row, Name extends string, Value> = Extended<Row, Record<Name, Value>>;

type PresentEntries<Row, Keys, Name extends keyof Row = keyof Row> = Name extends Keys
  ? Entry<Name, NonNullable<Row[Name]> | Extract<Row[Name], undefined>>
  : Entry<Name, Row[Name]>;

export type WithoutNulls<Row, Given> = Row extends unknown ? Rebuilt<PresentEntries<Row, SureKeys<Row, Given>>> : never;
