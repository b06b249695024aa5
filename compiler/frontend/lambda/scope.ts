import { ts } from "ts-morph";
import { string } from "../../../ir/expr/build.js";
import type { Quote } from "../build.js";
import { fromHost } from "./host.js";
import { nextSerial, settled, type Cell, type Machine } from "./machine.js";
import { ABSENT, holdsWhere, only, UNDEFINED, type Value } from "./value.js";

/** The variables of a block or call. Beyond the outermost scope lies what the function captured at build time. */
export class Scope {
  readonly cells = new Map<string, Cell>();

  constructor(
    readonly captured: Quote["captured"],
    readonly parent?: Scope,
  ) {}

  child(): Scope {
    return new Scope(this.captured, this);
  }

  find(name: string): Cell | undefined {
    return this.cells.get(name) ?? this.parent?.find(name);
  }
}

export function boundNames(name: ts.BindingName): string[] {
  if (ts.isIdentifier(name)) return [name.text];
  return name.elements.flatMap((element) => (ts.isBindingElement(element) ? boundNames(element.name) : []));
}

export function isBlockScoped(list: ts.VariableDeclarationList): boolean {
  return (list.flags & ts.NodeFlags.BlockScoped) !== 0;
}

export function closureValue(node: ts.FunctionLikeDeclaration, scope: Scope): Value {
  return only({ kind: "closure", node, scope, serial: nextSerial() });
}

/** A scope with what the nodes declare for their block. Variables are absent until their declarations run. */
export function blockScope(m: Machine, outer: Scope, nodes: readonly ts.Node[]): Scope {
  const scope = outer.child();
  for (const node of nodes) {
    const list = ts.isVariableStatement(node) ? node.declarationList : node;
    if (ts.isVariableDeclarationList(list) && isBlockScoped(list)) {
      for (const name of list.declarations.flatMap((each) => boundNames(each.name))) {
        scope.cells.set(name, m.newCell(ABSENT));
      }
    } else if (ts.isFunctionDeclaration(node) && node.body) {
      scope.cells.set(node.name!.text, m.newCell(closureValue(node, scope)));
    }
  }
  return scope;
}

const varNames = new WeakMap<ts.Node, string[]>();

/** Declares the `var`s of a function's body. */
export function hoistVars(m: Machine, scope: Scope, body: ts.Node): void {
  if (!varNames.has(body)) {
    const names: string[] = [];
    const visit = (node: ts.Node): void => {
      if (ts.isVariableDeclarationList(node) && !isBlockScoped(node)) {
        names.push(...node.declarations.flatMap((each) => boundNames(each.name)));
      } else if (!ts.isFunctionLike(node) && !ts.isExpression(node)) {
        node.forEachChild(visit);
      }
    };
    visit(body);
    varNames.set(body, names);
  }
  for (const name of varNames.get(body)!) if (!scope.cells.has(name)) scope.cells.set(name, m.newCell(UNDEFINED));
}

/** Gives a `let`, `const` or parameter its first value. No row that skips this can use the variable. */
export function initialize(m: Machine, scope: Scope, name: string, value: Value): void {
  const cell = scope.find(name)!;
  cell.born = m.path;
  cell.version = settled(value);
}

function readInitialized(m: Machine, cell: Cell, name: string): Value {
  const value = m.read(cell);
  if (!value.some(({ atom }) => atom.kind === "absent")) return value;
  const isAbsent = holdsWhere(value, ({ kind }) => kind === "absent");
  m.failIf(isAbsent, "ReferenceError", [string(`Cannot access '${name}' before initialization`)]);
  return m.narrow(value.filter(({ atom }) => atom.kind !== "absent"));
}

export function readVariable(m: Machine, scope: Scope, name: string): Value {
  const cell = scope.find(name);
  if (cell) return readInitialized(m, cell, name);
  const read = scope.captured.get(name);
  if (!read)
    return m.refuse("unsupportedSyntax", `A lambda cannot use ${name}.`, "Declare a rest parameter: (...args).");
  let captured: unknown;
  try {
    captured = read();
  } catch {
    const suggestion = "A lambda is compiled when its step is called. Define what it uses before that.";
    return m.refuse("unsupportedValue", `${name} has no value yet.`, suggestion);
  }
  return fromHost(m, captured);
}

export function writeVariable(m: Machine, scope: Scope, name: string, value: Value): void {
  const cell = scope.find(name);
  if (!cell) return void m.refuseCapturedWrite(`the captured variable ${name}`);
  readInitialized(m, cell, name);
  m.write(cell, value);
}
