// The options and row types of the steps that reshape a frame.
import type { Entry, EntriesOf, Loose, Rebuilt, RemainingEntries, StoredValue } from "./row-types.js";
import type { AnySelector, DoubtfulKeys, IsWide, OrElse, PossibleKeys, SureKeys, ValuesIn } from "./selector-types.js";

export interface ExplodeOptions {
  /** Whether an empty or null list gives one row with null. By default it gives no row. */
  readonly keepEmpty?: boolean;
  /** The name of a new column with each element's place in its list, from 0. */
  readonly index?: string;
}

export interface UnnestOptions {
  /** Put before each new name. */
  readonly prefix?: string;
  /** If given, a new name is the struct's, this text, and the field's. */
  readonly separator?: string;
}

export interface UnpivotOptions {
  /** The new column that says which column a value comes from. The default is `"name"`. */
  readonly name?: string;
  /** The new column of values. The default is `"value"`. */
  readonly value?: string;
}

/** An option among a union of arguments, or `never`. */
type Option<Given, Name> = Given extends string | AnySelector
  ? never
  : Name extends keyof Given
    ? Exclude<Given[Name], undefined>
    : never;

/** Where a name is not known, neither is what any column holds. */
type RowFrom<Entries extends Entry<PropertyKey, unknown>> =
  IsWide<Entries["name"]> extends true ? Loose<Entries["value"]> : Rebuilt<Entries>;

type Padding<Given> = true extends Option<Given, "keepEmpty"> ? null : never;

type ElementOf<Value> = Value extends readonly (infer Element)[] ? Element : Value extends undefined ? Value : never;

type ElementEntries<Row, Key extends keyof Row, Extra> = Key extends unknown
  ? Entry<Key, ElementOf<Row[Key]> | Extra>
  : never;

type KeysHolding<Row, Key extends keyof Row, Wanted> = Key extends unknown
  ? NonNullable<Row[Key]> extends Wanted
    ? Key
    : never
  : never;

type IndexEntry<Name, Value> = Name extends string ? Entry<Name, Value> : never;

export type Exploded<Row, Given> = Row extends unknown
  ? RowFrom<
      | EntriesOf<Row, Exclude<keyof Row, SureKeys<Row, Given>>>
      | ElementEntries<
          Row,
          SureKeys<Row, Given> | KeysHolding<Row, DoubtfulKeys<Row, Given>, readonly unknown[]>,
          Padding<Given>
        >
      | IndexEntry<Option<Given, "index">, number | Padding<Given>>
    >
  : never;

type Path<Key, Separator> = [Separator] extends [never] ? "" : `${Key & (string | number)}${Separator & string}`;

type FieldEntries<Struct, Start extends string, Extra, Field extends keyof Struct = keyof Struct> = Field extends
  string | number
  ? Entry<`${Start}${Field}`, Struct[Field] | Extra>
  : never;

type StructEntries<Row, Given, Key extends keyof Row, Missing> = Key extends unknown
  ? NonNullable<Row[Key]> extends boolean | number | bigint | string | Uint8Array | readonly unknown[]
    ? never
    : FieldEntries<
        NonNullable<Row[Key]>,
        `${OrElse<Option<Given, "prefix">, ""> & string}${Path<Key, Option<Given, "separator">>}`,
        Extract<Row[Key], null | undefined> | Missing
      >
  : never;

export type Unnested<Row, Given> = Row extends unknown
  ? RowFrom<
      | RemainingEntries<Row, Given>
      | StructEntries<Row, Given, SureKeys<Row, Given>, never>
      | StructEntries<Row, Given, DoubtfulKeys<Row, Given>, undefined>
    >
  : never;

export type Unpivoted<Row, Given> = Row extends unknown
  ? RowFrom<
      | RemainingEntries<Row, Given>
      | Entry<OrElse<Option<Given, "name">, "name"> & string, `${PossibleKeys<Row, Given> & (string | number)}`>
      | Entry<OrElse<Option<Given, "value">, "value"> & string, ValuesIn<Row, Given>>
    >
  : never;

type Spellable = string | number | bigint | boolean | null;

/** The values that become columns: a list if each is its own name, or else an object from names to values. */
export type PivotValues<Value> = readonly (Value & Spellable)[] | { readonly [name: string]: Value };

type PivotNames<Values> = Values extends readonly (infer Value)[]
  ? `${Value & Spellable}`
  : `${keyof Values & (string | number)}`;

export type Pivoted<Keys, Values, Result, Prefix extends string> = Keys extends unknown
  ? RowFrom<EntriesOf<Keys> | Entry<`${Prefix}${PivotNames<Values>}`, StoredValue<Result>>>
  : never;
