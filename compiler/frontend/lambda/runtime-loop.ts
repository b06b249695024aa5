import type { ts } from "ts-morph";
import { and, FALSE, loop, loopVariable, not, or, zeroOf } from "../../../ir/expr/build.js";
import type { Expr, LoopVariable } from "../../../ir/expr/node.js";
import { spanOf } from "../../../ir/expr/range.js";
import { freeVariablesOf } from "../../../ir/expr/traverse.js";
import type { Check, MessagePart } from "../../../ir/plan/nodes.js";
import { mapScalar, Shape } from "./loop-shapes.js";
import { nextSerial, settled, type Cell, type Exit, type Machine, type Mark } from "./machine.js";
import { arrayValue, newObject } from "./objects.js";
import { describeAtom, isScalar, type Atom, type Value } from "./value.js";

/** A variable or property from outside the loop that the loop changes. */
interface Carried {
  readonly shape: Shape;
  readonly initial: Value;
}

/** One turn, in terms of the loop's variables. */
interface Turn {
  readonly start: number;
  readonly again: Expr;
  readonly nexts: ReadonlyMap<Cell, Value>;
  readonly checks: readonly Check[];
  readonly exits: readonly Exit[];
}

interface Exporter {
  parts(message: readonly MessagePart[]): MessagePart[];
  value(original: Value): Value;
}

function refuseEscape(m: Machine, atom: Atom): void {
  m.refuse(
    "changingShape",
    `The number of turns of this loop depends on the row, so ${describeAtom(atom)} made in one turn cannot outlive it.`,
    "Keep each part in a variable of its own, or assign to the properties of an object made before the loop.",
  );
}

function isMadeSince(start: number, atom: Atom): boolean {
  return "serial" in atom && atom.serial >= start;
}

/** Evaluates a turn again and again, until the shapes hold every value that it can give them. */
function settle(m: Machine, entry: Mark, carried: Map<Cell, Carried>, runTurn: () => void): Turn | undefined {
  for (;;) {
    for (const [cell, { shape }] of carried) {
      const { born, version } = cell;
      m.changes.push({ serial: cell.serial, undo: () => Object.assign(cell, { born, version }) });
      Object.assign(cell, { born: entry.path, version: settled(shape.decode((variable) => variable)) });
    }
    const outerStart = m.turnStart;
    const start = (m.turnStart = nextSerial());
    runTurn();
    m.turnStart = outerStart;

    const checks = m.checks.slice(entry.checks);
    const again = and(m.relativeTo(entry.path, m.path), not(or(...checks.map(({ when }) => when))));
    const changed = m.changes.slice(entry.changes).flatMap(({ cell }) => (cell && cell.serial < start ? [cell] : []));
    const nexts = new Map([...carried.keys(), ...changed].map((cell) => [cell, cell.version.merged]));
    m.path = entry.path;
    const escaping = [...nexts.values()].flat().find(({ atom }) => isMadeSince(start, atom));
    if (escaping) refuseEscape(m, escaping.atom);
    if (m.build.diagnostics.length > entry.diagnostics) return undefined;

    const discovered = [...nexts.keys()].filter((cell) => !carried.has(cell));
    const widened = [...carried].filter(([cell, { shape }]) => shape.admit(nexts.get(cell)!));
    if (discovered.length + widened.length === 0)
      return { start, again, nexts, checks, exits: m.exits.slice(entry.exits) };
    m.rollBack(entry);
    for (const cell of discovered) {
      const each = { shape: new Shape(), initial: m.read(cell) };
      each.shape.admit(each.initial);
      carried.set(cell, each);
    }
  }
}

/** Copies what leaves the loop by a jump or an error, with `map` applied to each expression. */
function exporter(m: Machine, start: number, map: (expr: Expr) => Expr): Exporter {
  const copies = new Map<Atom, Atom>();
  const parts = (message: readonly MessagePart[]): MessagePart[] =>
    message.map((part) => ({ when: map(part.when), value: map(part.value) }));
  const value = (original: Value): Value => original.map((each) => ({ when: map(each.when), atom: atom(each.atom) }));

  function atom(original: Atom): Atom {
    if (isScalar(original)) return mapScalar(original, map);
    if (!isMadeSince(start, original)) return original;
    if (original.kind === "error") return { ...original, parts: parts(original.parts) };
    if (copies.has(original)) return copies.get(original)!;
    const copy = original.kind === "array" ? arrayValue(m, [])[0]!.atom : newObject(m);
    const copyCell = (cell: Cell): Cell => m.newCell(value(cell.version.merged));
    copies.set(original, copy);
    if (original.kind === "array" && copy.kind === "array") {
      copy.elements.push(...original.elements.map(copyCell));
    } else if (original.kind === "object" && copy.kind === "object") {
      for (const [key, cell] of original.properties) copy.properties.set(key, copyCell(cell));
      copy.hasOptionalKeys = original.hasOptionalKeys;
    } else {
      refuseEscape(m, original);
    }
    return copy;
  }

  return { parts, value };
}

/**
 * Compiles a loop whose number of turns is not known. `runTurn` leaves the path with the rows that take
 * another turn. Jumps and errors end the loop, which gives them out through variables of their own.
 */
export function runtimeLoop(m: Machine, node: ts.Node, runTurn: () => void): void {
  const entry = m.mark();
  const enter = m.reached;
  const carried = new Map<Cell, Carried>();
  const turn = settle(m, entry, carried, runTurn);
  if (!turn) return;
  m.rollBack(entry);

  const variables: LoopVariable[] = [...carried.values()].flatMap(({ shape }) => shape.variables);
  const initials = [...carried.values()].flatMap(({ shape, initial }) => shape.encode(initial));
  const nexts = [...carried].flatMap(([cell, { shape }]) => shape.encode(turn.nexts.get(cell)!));

  const leavesEarly = ({ kind, target }: Exit): boolean => kind !== "break" || target !== node;
  const jumps = turn.exits.filter(leavesEarly);
  const exportAll = (map: (expr: Expr) => Expr): { checks: Check[]; exits: Exit[] } => {
    const { parts, value } = exporter(m, turn.start, map);
    return {
      checks: turn.checks.map((check) => ({ ...check, when: map(check.when), message: parts(check.message) })),
      exits: jumps.map((exit) => ({ ...exit, when: map(exit.when), value: value(exit.value) })),
    };
  };

  // A first pass only finds the expressions that are needed from the last turn.
  const needed = new Set<Expr>();
  exportAll((expr) => (needed.add(expr), expr));
  const free = freeVariablesOf(needed);
  const own = new Set<Expr>(variables);
  const outlets = new Map<Expr, Expr>();
  for (const expr of needed) {
    if (![...(free.get(expr) ?? [])].some((variable) => own.has(variable))) continue;
    const outlet = loopVariable(expr.type, expr.range && spanOf(expr.range.min, expr.range.max, 0n));
    outlets.set(expr, outlet);
    variables.push(outlet);
    initials.push(zeroOf(expr.type));
    nexts.push(expr);
  }

  const results = loop({ variables, enter, again: turn.again, initials, nexts });
  const resultOf = new Map<Expr, Expr>(variables.map((variable, index) => [variable, results[index]!]));
  const { checks, exits } = exportAll((expr) => (outlets.has(expr) ? resultOf.get(outlets.get(expr)!)! : expr));
  for (const check of checks) m.addCheck({ ...check, when: and(entry.path, check.when) });
  for (const [cell, { shape }] of carried)
    m.write(
      cell,
      shape.decode((variable) => resultOf.get(variable)!),
    );

  const endsNormally = jumps.length < turn.exits.length;
  exits.forEach((exit, index) => {
    const isLastWayOut = !endsNormally && index === exits.length - 1;
    m.exits.push({ ...exit, when: isLastWayOut ? m.path : and(m.path, exit.when) });
    m.path = and(m.path, not(exit.when));
  });
  if (endsNormally) return;
  if (turn.exits.length + checks.length === 0) {
    m.refuse("tooLarge", "This loop never ends.", "Give it a condition that can fail, a break or a return.");
  }
  m.path = FALSE;
}
