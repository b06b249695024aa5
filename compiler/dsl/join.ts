import type { Entry, EntriesOf, Rebuilt } from "./row-types.js";
import type { AnySelector, NameOf, NameOrSelector, PossibleKeys, SureKeys } from "./selector-types.js";
import type { InSpanUnit } from "./times.js";

export type JoinKind = "inner" | "left" | "right" | "full" | "semi" | "anti" | "cross";

export type OneOrMore<Name> = Name | readonly Name[];

/** A key of both sides. A selector picks from the left one. */
export type SharedKey<Left, Right> = (NameOf<Left> & NameOf<Right>) | AnySelector;

export interface JoinOptions<
  Left,
  Right,
  How extends JoinKind = JoinKind,
  On = NameOf<Left> & NameOf<Right>,
  Suffix extends string = string,
> {
  /** Keys that have the same name on both sides. Each appears once in the result. */
  readonly on?: OneOrMore<On>;
  /** Keys of the left side, each equal to the one at its place in `rightOn`. Both appear in the result. */
  readonly leftOn?: OneOrMore<NameOrSelector<Left>>;
  readonly rightOn?: OneOrMore<NameOrSelector<Right>>;
  /** The default is `"inner"`. */
  readonly how?: How;
  /** A further condition for two rows to match. It sees only pairs with equal keys. */
  readonly where?: (left: Left, right: Right) => boolean | null | undefined;
  /** Added to a right column's name if the left side has it too. The default is `"_right"`. */
  readonly suffix?: Suffix;
  /** Fails the query if a side marked `1` has a key twice. */
  readonly validate?: "1:1" | "m:1" | "1:m";
  /** Whether a null key matches a null key. By default it matches nothing. */
  readonly matchNulls?: boolean;
}

export type MatchOptions<Left, Right> = Pick<
  JoinOptions<Left, Right, JoinKind, SharedKey<Left, Right>>,
  "on" | "leftOn" | "rightOn" | "where" | "matchNulls"
>;

export interface AsofOptions<
  Left,
  Right,
  On = NameOf<Left> & NameOf<Right>,
  By = NameOf<Left> & NameOf<Right>,
  Suffix extends string = string,
> {
  /** The ordered key, a number, bigint, decimal, date or time, if it has the same name on both sides. It appears once in the result. */
  readonly on?: On;
  readonly leftOn?: NameOrSelector<Left>;
  readonly rightOn?: NameOrSelector<Right>;
  /** Keys that must be equal. Each appears once in the result. */
  readonly by?: OneOrMore<By>;
  /** Whether the right key is at or before the left one (the default), at or after it, or on either side. */
  readonly direction?: "backward" | "forward" | "nearest";
  /** The greatest distance between keys that match: in days for dates, and such as `{ minutes: 5 }` for times. It may be a parameter. */
  readonly tolerance?: number | bigint | InSpanUnit<number>;
  /** Added to a right column's name if the left side has it too. The default is `"_right"`. */
  readonly suffix?: Suffix;
}

type LeftEntries<Left, Right, How, Keys extends keyof Right, Name extends keyof Left = keyof Left> = Name extends Keys
  ? Entry<Name, How extends "right" ? Right[Name] : How extends "full" ? Left[Name] | Right[Name] : Left[Name]>
  : Entry<Name, Left[Name] | (How extends "right" | "full" ? null : never)>;

type RightEntries<Taken, Right, Padding, Suffix extends string, Name extends keyof Right> = Name extends Taken
  ? Entry<`${Name & (string | number)}${Suffix}`, Right[Name] | Padding>
  : Entry<Name, Right[Name] | Padding>;

/** The row type of a join. It leaves out a right column that may be a key. */
export type Joined<Left, Right, How, On, Suffix extends string> = How extends "semi" | "anti"
  ? Left
  : Left extends unknown
    ? Right extends unknown
      ? Rebuilt<
          | (How extends "right" | "full"
              ? | LeftEntries<Left, Right, How, SureKeys<Left, On> & keyof Right>
                | LeftEntries<Left, Right, How, PossibleKeys<Left, On> & keyof Right>
              : EntriesOf<Left>)
          | RightEntries<
              keyof Left,
              Right,
              How extends "left" | "full" ? null : never,
              Suffix,
              Exclude<keyof Right, PossibleKeys<Left, On>>
            >
        >
      : never
    : never;
