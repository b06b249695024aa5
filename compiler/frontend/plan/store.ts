import { ts } from "ts-morph";
import { call, FALSE, inRange, not, or, readColumn, string, TRUE, zeroOf } from "../../../ir/expr/build.js";
import { newColumn, valueTypeOf, type Column, type Expr } from "../../../ir/expr/node.js";
import { INT64_RANGE } from "../../../ir/expr/range.js";
import type { Definition } from "../../../ir/plan/nodes.js";
import type { ColumnKind } from "../../../runtime/contract/column-type.js";
import { daysOf } from "../lambda/builtins/dates.js";
import { refuseText } from "../lambda/convert.js";
import type { Machine } from "../lambda/machine.js";
import { ownKeysOf } from "../lambda/objects.js";
import { getProperty } from "../lambda/properties.js";
import { describeAtom, floatOf, isNullish, isScalar, UNDEFINED, type Scalar, type Value } from "../lambda/value.js";
import type { NamedColumns } from "./arguments.js";
import type { Hint, ResultKind } from "./hints.js";
import type { Lambda } from "./steps.js";

const COMPUTED_KINDS: Readonly<Record<ResultKind, ColumnKind>> = {
  boolean: "bool",
  number: "f64",
  day: "date",
  bigint: "i64",
  string: "string",
};

/** A column for a value. It needs no definition if the value is that of an incoming column. */
export interface StoredValue {
  readonly column: Column;
  readonly definition?: Definition;
}

function kindFor(atom: Scalar, hint: Hint): ColumnKind {
  const source = atom.source?.type.kind;
  if (atom.kind !== "number") return source ?? COMPUTED_KINDS[atom.kind];
  if (hint.kind ? hint.kind === "day" : atom.isDay) return "date";
  return source && source !== "date" ? source : "f64";
}

/** The expression to store, after any check that it fits. */
function encode(m: Machine, label: string, atom: Scalar, kind: ColumnKind): Expr {
  if (atom.kind === "number") {
    if (kind === "date") return daysOf(m, atom);
    return kind === "f64" ? floatOf(atom) : atom.expr;
  }
  if (atom.expr.type !== "wide") return atom.expr;
  if (kind === "i64") {
    m.failIf(not(inRange(atom.expr, INT64_RANGE)), "RangeError", [
      atom.expr,
      string(` does not fit ${label}, a t.i64`),
    ]);
  }
  return call("narrow", atom.expr);
}

function refuseResult(m: Machine, message: string, suggestion: string): undefined {
  m.refuse("invalidResult", message, suggestion);
  return undefined;
}

/** The one scalar that a value is where it is not null. Gives `false` after a reported mistake. */
function scalarOf(m: Machine, label: string, value: Value): Scalar | undefined | false {
  const atoms = value.map(({ atom }) => atom).filter((atom) => !isNullish(atom));
  const other = atoms.find((atom) => !isScalar(atom));
  if (atoms.some(({ kind }) => kind === "poison")) return false;
  if (other?.kind === "text") {
    refuseText(m, other);
  } else if (other) {
    const suggestion =
      "A column holds booleans, numbers, bigints, strings or null. Return each part as its own column.";
    refuseResult(m, `The value of ${label} is ${describeAtom(other)}.`, suggestion);
  } else if (atoms.length > 1) {
    const message = `The value of ${label} is sometimes ${atoms.map(describeAtom).join(" and sometimes ")}.`;
    refuseResult(m, message, "Give it one type on every path, and use null for a missing value.");
  } else {
    return atoms[0] as Scalar | undefined;
  }
  return false;
}

/** TypeScript leaves `undefined` out of the type of `rates[key]`, so only a `!` makes that an error. */
function isTypeTrusted(site: ts.Node, value: Value): boolean {
  const isAsserted = ts.isPropertyAssignment(site) && ts.isNonNullExpression(site.initializer);
  return isAsserted || !value.some(({ atom }) => atom.kind === "undefined");
}

/** Picks the column type of a value. `label` names it in messages. */
export function storeValue(
  m: Machine,
  name: string,
  label: string,
  result: Value,
  hint: Hint,
): StoredValue | undefined {
  const value = m.narrow(result);
  const atom = scalarOf(m, label, value);
  if (atom === false) return undefined;
  const kind = atom ? kindFor(atom, hint) : hint.kind && COMPUTED_KINDS[hint.kind];
  if (!kind) {
    return refuseResult(m, `No row gives ${label} a value, so it has no type.`, "Name one: null as number | null.");
  }

  let valid = or(...value.filter((each) => each.atom === atom).map(({ when }) => when));
  if (hint.nullable === false && isTypeTrusted(m.site, value)) {
    const message = `The value of ${label} is null or undefined, which its TypeScript type does not allow`;
    m.failIf(not(valid), "TypeError", [string(message)]);
    valid = TRUE;
  }
  const type = { ...atom?.source?.type, kind, nullable: valid !== TRUE };
  const stored = (atom && m.within(valid, () => encode(m, label, atom, kind))) ?? zeroOf(valueTypeOf(type));

  const { source } = atom ?? {};
  const passesThrough =
    source?.type.kind === kind && stored === readColumn(source) && valid === readColumn(source, "valid");
  if (passesThrough && !("index" in source)) return { column: source };
  const column = newColumn(name, type);
  return { column, definition: { column, value: stored, valid } };
}

/** The property that gives a column, if the function spells it out. */
function siteOfColumn(fn: ts.FunctionLikeDeclaration, name: string): ts.Node {
  const find = (node: ts.Node): ts.Node | undefined => {
    if (ts.isFunctionLike(node)) return undefined;
    const isProperty = ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node);
    return isProperty && "text" in node.name && node.name.text === name ? node : node.forEachChild(find);
  };
  return find(fn.body!) ?? fn;
}

function columnNamesOf(m: Machine, result: Value): string[] | undefined {
  const names = new Set<string>();
  for (const { atom } of result) {
    if (atom.kind === "poison") return undefined;
    const isRecord = atom.kind === "host" && Object.prototype.toString.call(atom.value) === "[object Object]";
    if (atom.kind !== "object" && !isRecord) {
      const message = `This lambda must return an object of columns, but it can return ${describeAtom(atom)}.`;
      return refuseResult(m, message, "Return an object on every path: (r) => ({ total: r.a + r.b }).");
    }
    for (const name of ownKeysOf(atom)) names.add(name);
  }
  if ([...names].every((name) => name.isWellFormed())) return [...names];
  return refuseResult(m, "A column's name has half of a surrogate pair.", "Use a name of valid Unicode.");
}

/** Makes a column of each property of a lambda's result. Gives nothing after a reported mistake. */
export function storeColumns(
  m: Machine,
  returned: Value,
  { hints, node }: Lambda,
): { columns: NamedColumns; define: Definition[] } | undefined {
  const result = m.narrow(returned);
  const columnHints = hints.ofColumns(node);
  const names = m.path === FALSE ? [...columnHints.keys()] : columnNamesOf(m, result);
  if (!names) return undefined;

  const columns = new Map<string, Column>();
  const define: Definition[] = [];
  for (const name of names) {
    m.site = siteOfColumn(node, name);
    const value = m.split(result, (atom) => (ownKeysOf(atom).includes(name) ? getProperty(m, atom, name) : UNDEFINED));
    const stored = storeValue(m, name, `column ${JSON.stringify(name)}`, value, columnHints.get(name) ?? {});
    const kind = columnHints.get(name)?.kind;
    // With a stand-in, later steps are still checked.
    const column = stored?.column ?? (kind && newColumn(name, { kind: COMPUTED_KINDS[kind], nullable: false }));
    if (column) columns.set(name, column);
    if (stored?.definition) define.push(stored.definition);
  }
  return columns.size === names.length ? { columns, define } : undefined;
}
