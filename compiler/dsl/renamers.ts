// Functions for `renameWith` whose results TypeScript can follow.
import type { Entry, EntriesOf, Loose, Rebuilt } from "./row-types.js";
import type { DoubtfulKeys, IsWide, SureKeys } from "./selector-types.js";
import { checkText } from "./type-arguments.js";

declare const CHANGE: unique symbol;

interface Changes<Name extends string, Text extends string> {
  addPrefix: `${Text}${Name}`;
  addSuffix: `${Name}${Text}`;
  dropPrefix: Name extends `${Text}${infer Rest}` ? Rest : Name;
  dropSuffix: Name extends `${infer Rest}${Text}` ? Rest : Name;
  upperCase: Uppercase<Name>;
  lowerCase: Lowercase<Name>;
}

type Change = keyof Changes<string, string>;

export interface Renamer<How extends Change, Text extends string = ""> {
  (name: string): string;
  readonly [CHANGE]: readonly [How, Text];
}

type RenamedEntries<Row, How extends Change, Text extends string, Key extends keyof Row, Missing> = Key extends unknown
  ? Entry<Changes<`${Key & (string | number)}`, Text>[How], Row[Key] | Missing>
  : never;

export type RenamedWith<Row, Rename, Given> = Row extends unknown
  ? Rename extends Renamer<infer How, infer Text>
    ? IsWide<Text> extends true
      ? Loose<Row[keyof Row]>
      : Rebuilt<
          | EntriesOf<Row, Exclude<keyof Row, SureKeys<Row, Given>>>
          | Entry<DoubtfulKeys<Row, Given>, undefined>
          | RenamedEntries<Row, How, Text, SureKeys<Row, Given>, never>
          | RenamedEntries<Row, How, Text, DoubtfulKeys<Row, Given>, undefined>
        >
    : Loose<Row[keyof Row]>
  : never;

function renamer<How extends Change, Text extends string>(
  text: Text,
  rename: (name: string) => string,
): Renamer<How, Text> {
  checkText("A part of a name", text);
  return rename as Renamer<How, Text>;
}

export const RENAMERS = {
  addPrefix: <Text extends string>(text: Text): Renamer<"addPrefix", Text> => renamer(text, (name) => text + name),
  addSuffix: <Text extends string>(text: Text): Renamer<"addSuffix", Text> => renamer(text, (name) => name + text),
  /** A name without it stays as it is. */
  dropPrefix: <Text extends string>(text: Text): Renamer<"dropPrefix", Text> =>
    renamer(text, (name) => (name.startsWith(text) ? name.slice(text.length) : name)),
  /** A name without it stays as it is. */
  dropSuffix: <Text extends string>(text: Text): Renamer<"dropSuffix", Text> =>
    renamer(text, (name) => (name.endsWith(text) ? name.slice(0, name.length - text.length) : name)),
  upperCase: renamer<"upperCase", "">("", (name) => name.toUpperCase()),
  lowerCase: renamer<"lowerCase", "">("", (name) => name.toLowerCase()),
};
