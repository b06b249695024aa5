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

export type Picked<Row, Names> = Row extends unknown ? Rebuilt<EntriesOf<Row, KeyOf<Row, Names>>> : never;

export type Dropped<Row, Names> = Row extends unknown
  ? Rebuilt<EntriesOf<Row, Exclude<keyof Row, KeyOf<Row, Names>>>>
  : never;

export type Renamed<Row, Names> = Row extends unknown
  ? Rebuilt<{ [K in keyof Row]: Entry<K extends keyof Names ? Names[K] & string : K, Row[K]> }[keyof Row]>
  : never;

export type WithColumn<Row, Name extends string, Value> = Extended<Row, Record<Name, Value>>;

type PresentEntries<Row, Keys, Name extends keyof Row = keyof Row> = Name extends Keys
  ? Entry<Name, NonNullable<Row[Name]>>
  : Entry<Name, Row[Name]>;

export type WithoutNulls<Row, Names> = Row extends unknown ? Rebuilt<PresentEntries<Row, KeyOf<Row, Names>>> : never;

/** A column whose name is all digits has a number as its key. */
export type NameOf<Row> = (keyof Row & string) | `${keyof Row & number}`;

export type KeyOf<Row, Name> =
  (Name & keyof Row) | (Name extends `${infer Key extends number}` ? Key & keyof Row : never);

type ElementEntries<Row, Keys, Name extends keyof Row = keyof Row> = Name extends Keys
  ? Entry<Name, NonNullable<Row[Name]> extends readonly (infer Element)[] ? Element : never>
  : Entry<Name, Row[Name]>;

export type Exploded<Row, Names> = Row extends unknown ? Rebuilt<ElementEntries<Row, KeyOf<Row, Names>>> : never;
