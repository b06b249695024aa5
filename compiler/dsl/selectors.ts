// The functions that make selectors.
import { formatType, type ColumnType } from "../../runtime/contract/column-type.js";
import { DeclaredType, type Type } from "./column-types.js";
import type { Family, FamilyOf, IsWide, OfFamily, RuleOf, SomeOf } from "./selector-types.js";
import { ColumnSelector, namesAmong, textOf, type Candidates, type Selector } from "./selector.js";
import { ArgumentError, checkText, checkWhole, show } from "./type-arguments.js";

/** A pattern, if the text in it is known. */
type Spelled<Text, Pattern> = IsWide<Text> extends true ? SomeOf<string> : Pattern;

type Wildcards<Pattern> = Pattern extends `${infer Start}*${infer Rest}`
  ? Rest extends `*${string}`
    ? Wildcards<`${Start}${Rest}`>
    : `${Start}${string}${Wildcards<Rest>}`
  : Pattern & string;

type TypeWord = Family | "integer" | "float";

/** The families that have just one column type. */
type Sole = "boolean" | "string" | "date" | "time" | "binary";

type TypeRule<Given> =
  Given extends Type<infer Value>
    ? FamilyOf<Value> extends Sole
      ? OfFamily<FamilyOf<Value>>
      : SomeOf<OfFamily<FamilyOf<Value>>>
    : Given extends Family
      ? OfFamily<Given>
      : SomeOf<OfFamily<Given extends "float" ? "number" : "number" | "bigint">>;

const TYPE_WORDS: readonly TypeWord[] = [
  ...(["boolean", "number", "bigint", "integer", "float", "string", "binary", "list", "struct"] as const),
  ...(["date", "timestamp", "time", "duration", "decimal"] as const),
];

export function familyOf({ kind, logical }: ColumnType): Family {
  if (logical) return logical.name === "array" ? "list" : logical.name;
  if (kind === "i64" || kind === "u64") return "bigint";
  return kind === "bool" ? "boolean" : kind === "string" || kind === "date" ? kind : "number";
}

function typeTestOf(given: unknown): [text: string, test: (type: ColumnType) => boolean] {
  const spell = (type: ColumnType): string => formatType({ ...type, nullable: false });
  if (given instanceof DeclaredType) return [spell(given.type), (type) => spell(type) === spell(given.type)];
  if (!TYPE_WORDS.includes(given as TypeWord)) {
    const suggestion = `Give a type such as t.i32, or one of ${TYPE_WORDS.map(show).join(", ")}.`;
    throw new ArgumentError(`${show(given)} is not a type of column`, suggestion);
  }
  const wordsFor = (type: ColumnType): unknown[] => {
    const family = familyOf(type);
    const isNumeric = family === "number" || family === "bigint";
    return isNumeric ? [family, type.kind.startsWith("f") ? "float" : "integer"] : [family];
  };
  return [show(given), (type) => wordsFor(type).includes(given)];
}

function selector<Rule>(text: string, pick: ColumnSelector["pick"]): Selector<Rule> {
  return new ColumnSelector(`cols.${text}`, pick) as unknown as Selector<Rule>;
}

function byName<Rule>(method: string, argument: unknown, test: (name: string) => boolean): Selector<Rule> {
  return selector(`${method}(${show(argument)})`, ({ names }) => names.filter(test));
}

function fitsWildcards(name: string, [first, ...rest]: readonly string[]): boolean {
  const last = rest.pop();
  if (last === undefined) return name === first;
  let at = first!.length;
  const holdsRest = rest.every((part) => {
    const found = name.indexOf(part, at);
    at = found + part.length;
    return found >= 0;
  });
  return name.startsWith(first!) && holdsRest && name.slice(at).endsWith(last);
}

function nameAt({ names }: Candidates, index: number): string | undefined {
  return names.at(checkWhole("The index of a column here", index, -names.length, names.length - 1) * Math.sign(index));
}

export const SELECTORS = {
  /** Every column. */
  all: (): Selector<string> => selector("all()", ({ names }) => names),

  /** The columns with these names, which must all be there. */
  name<const Names extends readonly string[]>(...names: Names): Selector<RuleOf<Names[number]>> {
    return selector(`name(${textOf(names)})`, (candidates) => {
      const named = namesAmong(candidates, names);
      return candidates.names.filter((name) => named.includes(name));
    });
  },

  /** The columns at these places, from 0. A negative one counts from the end. TypeScript cannot tell which they are. */
  index(...indexes: number[]): Selector<SomeOf<string>> {
    return selector(`index(${textOf(indexes)})`, (candidates) => {
      const named = indexes.map((index) => nameAt(candidates, index));
      return candidates.names.filter((name) => named.includes(name));
    });
  },

  prefix<Text extends string>(text: Text): Selector<Spelled<Text, `${Text}${string}`>> {
    checkText("A prefix", text);
    return byName("prefix", text, (name) => name.startsWith(text));
  },

  suffix<Text extends string>(text: Text): Selector<Spelled<Text, `${string}${Text}`>> {
    checkText("A suffix", text);
    return byName("suffix", text, (name) => name.endsWith(text));
  },

  /** The names that fit a pattern in which `*` is any text, or in which a RegExp finds a match. TypeScript can only follow the first. */
  pattern<Pattern extends string | RegExp>(
    pattern: Pattern,
  ): Selector<Pattern extends string ? Spelled<Pattern, Wildcards<Pattern>> : SomeOf<string>> {
    if (pattern instanceof RegExp) return byName("pattern", pattern, (name) => name.search(pattern) >= 0);
    const parts = checkText("A pattern", pattern).split("*");
    return byName("pattern", pattern, (name) => fitsWildcards(name, parts));
  },

  /** The columns of any of these types, nullable or not. TypeScript can tell `"number"`, but not `t.i32` from `t.f64`. */
  type<const Types extends readonly (TypeWord | Type<unknown>)[]>(...types: Types): Selector<TypeRule<Types[number]>> {
    const tests = types.map(typeTestOf);
    return selector(`type(${tests.map(([text]) => text).join(", ")})`, ({ names, typeOf }) =>
      names.filter((name) => tests.some(([, test]) => test(typeOf(name)))),
    );
  },
};
