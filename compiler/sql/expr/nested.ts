// Lists and structs.
import { le, lt, minus, plus } from "../../../ir/expr/arithmetic.js";
import {
  and,
  assumeRange,
  call,
  FALSE,
  int,
  loop,
  loopVariable,
  not,
  or,
  select,
  string,
  TRUE,
} from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { LENGTHS } from "../../../ir/expr/ops/string.js";
import { countOf, elementOf, fieldOf, packedRecords, packSlots, pieceOf } from "../../../ir/expr/packed.js";
import { partTypesOf } from "../../../ir/expr/types.js";
import { logicalType, type ColumnType } from "../../../runtime/contract/column-type.js";
import { require } from "../../frontend/numeric/checks.js";
import type { Binder } from "./binder.js";
import { castTo } from "./cast.js";
import { argumentAs, commonTypeOf } from "./coerce.js";
import { constantText, textOf } from "./literals.js";
import { slotOf } from "./store.js";
import { charactersBetween, clamped, lengthOfText } from "./text.js";
import { fieldsOfStruct, isOfFamily, listType, sqlNameOf } from "./types.js";
import { onlyWhere, sqlValueOfSlot, strict, typed, type SqlValue } from "./value.js";

const partTypeOf = (type: ColumnType, parts: readonly SqlValue[]): ColumnType => ({
  ...type,
  nullable: parts.some(({ valid }) => valid !== TRUE),
});

function packed(b: Binder, type: ColumnType, parts: readonly SqlValue[]): SqlValue {
  const types = partTypesOf(type);
  const slots = parts.map((part, at) => {
    const wanted = types[at] ?? types[0]!;
    return { ...slotOf(b, castTo(b, part, wanted)), type: wanted };
  });
  return typed(type, packSlots(slots));
}

export function listOf(b: Binder, items: readonly SqlValue[]): SqlValue {
  return { ...packed(b, listType(partTypeOf(commonTypeOf(b, items), items)), items), items };
}

export function structOf(b: Binder, entries: readonly (readonly [string, SqlValue])[]): SqlValue {
  if (new Set(entries.map(([name]) => name.toLowerCase())).size < entries.length || entries.length === 0)
    b.refuse("A struct needs fields, each with a name of its own.", "Write {'a': 1, 'b': 2}.");
  const fields = entries.map(([name, part]) => ({ name, type: partTypeOf(part.type, [part]) }));
  return packed(
    b,
    logicalType({ name: "struct", fields }),
    entries.map(([, part]) => part),
  );
}

export const fieldAt = (struct: SqlValue, index: number): SqlValue =>
  onlyWhere(sqlValueOfSlot(fieldOf(struct.type, struct.value, index)), struct.valid);

function indexOfField(type: ColumnType, wanted: string): number {
  const names = fieldsOfStruct(type).map(({ name }) => name);
  return names.includes(wanted)
    ? names.indexOf(wanted)
    : names.findIndex((name) => name.toLowerCase() === wanted.toLowerCase());
}

/** The index in a type of what stands for one of some fields: by name if it has them all, and else by place. */
export function matchingField(type: ColumnType, names: readonly string[], at: number): number {
  return names.length > 0 && names.every((name) => indexOfField(type, name) >= 0) ? indexOfField(type, names[at]!) : at;
}

export function fieldNamed(b: Binder, struct: SqlValue, name: string): SqlValue {
  const index = indexOfField(struct.type, name);
  if (index >= 0) return fieldAt(struct, index);
  const names = fieldsOfStruct(struct.type).map((field) => field.name);
  const suggestion = names.length > 0 ? `Its fields are ${names.join(", ")}.` : "Only a struct has fields.";
  return b.refuse(`This ${sqlNameOf(struct.type)} has no field ${JSON.stringify(name)}.`, suggestion, "unknownColumn");
}

export const sizeOfList = ({ type, value }: SqlValue): Expr => countOf(type, value);

/** The element at an index from 0, which must be there. */
export const itemAt = ({ type, value }: SqlValue, index: Expr): SqlValue =>
  sqlValueOfSlot(elementOf(type, value, index));

/** Takes a state through the elements of a list. What fails in `step` fails the row after the loop. */
export function foldList(
  b: Binder,
  list: SqlValue,
  initials: readonly Expr[],
  step: (state: readonly Expr[], item: SqlValue, index: Expr) => readonly Expr[],
): Expr[] {
  const [index, failed] = [loopVariable("int", LENGTHS), loopVariable("bool")];
  const state = initials.map(({ type }) => loopVariable(type));
  const { result, failures } = b.attempt(() => step(state, itemAt(list, index), index));
  const [size, next] = [sizeOfList(list), assumeRange(plus(index, 1), LENGTHS)];
  const [, hasFailed, ...finals] = loop({
    variables: [index, failed, ...state],
    enter: and(list.valid, lt(0, size)),
    again: lt(next, size),
    initials: [int(0), FALSE, ...initials],
    nexts: [next, or(failed, ...failures), ...result],
  });
  if (failures.length > 0)
    require(b, not(hasFailed!), "An element of the list does not fit the type that it is converted to");
  return finals;
}

type Mapping = (item: SqlValue, index: Expr) => readonly [value: SqlValue, keeps: Expr];

/** Adds to a list of records what `map` gives for the elements that it keeps. */
export function withItems(b: Binder, records: Expr, list: SqlValue, element: ColumnType, map: Mapping): Expr {
  return foldList(b, list, [records], ([earlier], item, index) => {
    const [result, keeps] = map(item, index);
    const { value, valid } = slotOf(b, result);
    return [call("appendRecord", earlier!, keeps, pieceOf(element, value)[0], ...(element.nullable ? [valid] : []))];
  })[0]!;
}

export function mapList(b: Binder, list: SqlValue, element: ColumnType, map: Mapping): SqlValue {
  return typed(listType(element), packedRecords(withItems(b, string(""), list, element, map), element), list.valid);
}

export function castNested(b: Binder, a: SqlValue, type: ColumnType): SqlValue | undefined {
  const parts = partTypesOf(type);
  if (a.items) return packed(b, type, a.items);
  if (isOfFamily(a, "list")) return mapList(b, a, parts[0]!, (item) => [castTo(b, item, parts[0]!), TRUE]);
  if (parts.length !== partTypesOf(a.type).length) return undefined;
  const names = fieldsOfStruct(type).map(({ name }) => name);
  return packed(
    b,
    type,
    parts.map((_, at) => fieldAt(a, matchingField(a.type, names, at))),
  );
}

/** The index from 0 of a position that counts from 1, or from -1 at the end. */
export const indexOfPosition = (position: Expr, size: Expr): Expr =>
  select(lt(position, 0), plus(size, clamped(position)), minus(clamped(position), 1));

/** `a[key]`. */
export function subscripted(b: Binder, a: SqlValue, key: SqlValue): SqlValue {
  if (isOfFamily(a, "struct")) return fieldNamed(b, a, constantText(b, key, "The name of a field"));
  const position = argumentAs(b, key, "integer", "An index");
  if (isOfFamily(a, "text")) return sliced(b, a, position, position);
  const list = argumentAs(b, a, "list", "What is indexed");
  const index = indexOfPosition(position.value, sizeOfList(list));
  return onlyWhere(itemAt(list, index), and(list.valid, position.valid, le(0, index), lt(index, sizeOfList(list))));
}

/** `a[from:to]`, with both ends included. */
export function sliced(b: Binder, a: SqlValue, ...ends: [SqlValue, SqlValue]): SqlValue {
  const whole = isOfFamily(a, "text") ? a : argumentAs(b, a, "list", "What is sliced");
  const positions = ends.map((end) => argumentAs(b, end, "integer", "An index"));
  const size = isOfFamily(a, "text") ? lengthOfText(whole.value) : sizeOfList(whole);
  const [first, last] = positions.map(({ value }) => indexOfPosition(value, size)) as [Expr, Expr];
  return strict(b, [whole, ...positions], () =>
    isOfFamily(a, "text")
      ? textOf(charactersBetween(whole.value, first, plus(last, 1)))
      : mapList(b, whole, partTypesOf(whole.type)[0]!, (item, index) => [item, and(le(first, index), le(index, last))]),
  );
}
