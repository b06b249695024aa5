import { ts } from "ts-morph";
import { FALSE, not, or, readColumn, string, TRUE } from "../../../ir/expr/build.js";
import { wellFormed } from "../../../ir/expr/halves.js";
import { newColumn, type Column } from "../../../ir/expr/node.js";
import { isSameType } from "../../../ir/expr/types.js";
import type { Definition } from "../../../ir/plan/nodes.js";
import type { Machine } from "../lambda/machine.js";
import { nestedKindOf, ownKeysOf, ownValue } from "../lambda/objects.js";
import { describeAtom, isNullish, isScalar, type Value } from "../lambda/value.js";
import type { NamedColumns } from "./arguments.js";
import type { Hint } from "./hints.js";
import { refuseResult, standInType, typeOfCases } from "./result-types.js";
import type { Lambda } from "./steps.js";
import { storeAs } from "./store-as.js";

/** A column for a value. It needs no definition if the value is that of an incoming column. */
export interface StoredValue {
  readonly column: Column;
  readonly definition?: Definition;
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
  const like = typeOfCases(m, label, value, hint);
  if (!like) return undefined;

  const present = value.filter(({ atom }) => !isNullish(atom));
  let valid = or(...present.map(({ when }) => when));
  if (hint.nullable === false && isTypeTrusted(m.site, value)) {
    const message = `The value of ${label} is null or undefined, which its TypeScript type does not allow`;
    m.failIf(not(valid), "TypeError", [string(message)]);
    valid = TRUE;
  }
  const type = { ...like, nullable: valid !== TRUE };
  const stored = wellFormed(storeAs(m, label, value, type).value, type);

  const atom = present[0]?.atom;
  const source = atom && isScalar(atom) ? atom.source : undefined;
  const passesThrough =
    source && isSameType(source.type, type) && stored === readColumn(source) && valid === readColumn(source, "valid");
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
    if (nestedKindOf(atom) !== "struct") {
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
    const value = m.split(result, (atom) => ownValue(m, atom, name));
    const stored = storeValue(m, name, `column ${JSON.stringify(name)}`, value, columnHints.get(name) ?? {});
    const standIn = standInType(columnHints.get(name) ?? {});
    // With a stand-in, later steps are still checked.
    const column = stored?.column ?? (standIn && newColumn(name, standIn));
    if (column) columns.set(name, column);
    if (stored?.definition) define.push(stored.definition);
  }
  return columns.size === names.length ? { columns, define } : undefined;
}
