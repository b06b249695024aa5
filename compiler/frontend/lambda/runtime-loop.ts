import { and, FALSE, loop, loopVariable, not, or, zeroOf } from "../../../ir/expr/build.js";
import type { Expr, LoopParts, LoopVariable } from "../../../ir/expr/node.js";
import { spanOf } from "../../../ir/expr/range.js";
import { freeVariablesOf } from "../../../ir/expr/traverse.js";
import type { Check } from "../../../ir/plan/nodes.js";
import { changedSince, Passed, startFromVariables } from "./carried.js";
import type { Cell, Exit, Machine, Mark } from "./machine.js";
import { letGrow, restore } from "./sequences/local-arrays.js";
import type { Sequence } from "./sequences/sequence.js";
import { store, storedSequence } from "./sequences/storage.js";
import { canOutlive, mapSnapshot, revive, takeSnapshots, type Snapshot } from "./snapshots.js";

/** Variables that the loop has besides those of the source. */
export type Counters = Pick<LoopParts, "variables" | "initials" | "nexts">;

const NO_COUNTERS: Counters = { variables: [], initials: [], nexts: [] };

/** One turn, in terms of the loop's variables. */
interface Turn {
  readonly entry: Mark;
  readonly carried: ReadonlyMap<Cell, Passed>;
  readonly again: Expr;
  readonly nexts: ReadonlyMap<Cell, Snapshot>;
  readonly checks: readonly Check[];
  readonly exits: readonly (Omit<Exit, "value"> & { readonly value: Snapshot })[];
}

/** Evaluates a turn again and again, until the variables hold every value that it can give them. */
function settle(m: Machine, runTurn: () => void): Turn | undefined {
  const carried = new Map<Cell, Passed>();
  for (;;) {
    const entry = m.mark();
    const outerStart = m.turnStart;
    m.turnStart = entry.serial;
    startFromVariables(m, carried);
    runTurn();
    m.turnStart = outerStart;
    if (m.mustGrow.size > 0) {
      m.rollBack(entry);
      if (!letGrow(m)) return undefined;
      carried.clear();
      continue;
    }

    const checks = m.checks.slice(entry.checks);
    const again = and(m.relativeTo(entry.path, m.path), not(or(...checks.map(({ when }) => when))));
    const cells = [...new Set([...carried.keys(), ...changedSince(m, entry)])];
    const jumps = m.exits.slice(entry.exits);
    m.path = entry.path;
    const left = [
      ...cells.map(({ version }) => version.merged),
      ...jumps.map(({ when, value }) => value.map((each) => ({ ...each, when: and(when, each.when) }))),
    ];
    const snapshots = takeSnapshots(m, left, entry.serial);
    const nexts = new Map(cells.map((cell, at) => [cell, snapshots[at]!]));
    const exits = jumps.map((exit, at) => ({ ...exit, value: snapshots[cells.length + at]! }));
    const isBuiltFromParts = ({ atom }: Snapshot[number]): boolean => atom.kind === "error";
    const lasting = [...nexts.values(), ...exits.map(({ value }) => value.filter((each) => !isBuiltFromParts(each)))];
    lasting.every((snapshot) => canOutlive(m, snapshot, entry.serial));
    if (m.build.diagnostics.length > entry.diagnostics) return undefined;

    m.rollBack(entry);
    const discovered = cells.filter((cell) => !carried.has(cell));
    const widened = [...carried].filter(([cell, passed]) => passed.admit(nexts.get(cell)!));
    if (discovered.length + widened.length === 0) return { entry, carried, again, nexts, checks, exits };
    for (const cell of discovered) {
      carried.set(cell, new Passed());
      carried.get(cell)!.admit(m.read(cell));
    }
  }
}

/** What is lazy cannot be followed once its turn is over, so a jump takes it out of the loop as a list. */
function mapStored(sequence: Sequence, map: (expr: Expr) => Expr): Sequence {
  const { list, layout } = store(sequence);
  return storedSequence({ list: map(list), layout });
}

/**
 * Compiles a loop whose number of turns is not known. `runTurn` leaves the path with the rows that take
 * another turn. Jumps and errors end the loop, which gives them out through variables of their own.
 * A `break` whose target is `self` just ends it. Gives the final values of the counters.
 */
export function runtimeLoop(m: Machine, self: object, runTurn: () => void, counters: Counters = NO_COUNTERS): Expr[] {
  const enter = m.reached;
  const turn = settle(m, runTurn);
  if (!turn) return [];
  const { entry, carried } = turn;

  const variables: LoopVariable[] = [...counters.variables, ...[...carried.values()].flatMap((each) => each.variables)];
  const initials = [...counters.initials, ...[...carried].flatMap(([cell, passed]) => passed.encode(m.read(cell)))];
  const nexts = [...counters.nexts, ...[...carried].flatMap(([cell, passed]) => passed.encode(turn.nexts.get(cell)!))];

  const jumps = turn.exits.filter(({ kind, target }) => kind !== "break" || target !== self);
  const exportAll = (map: (expr: Expr) => Expr): Pick<Turn, "checks" | "exits"> => ({
    checks: turn.checks.map((check) => ({
      ...check,
      when: map(check.when),
      message: check.message.map((part) => ({ when: map(part.when), value: map(part.value) })),
    })),
    exits: jumps.map((exit) => ({ ...exit, when: map(exit.when), value: mapSnapshot(exit.value, map, mapStored) })),
  });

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
  for (const [cell, passed] of carried)
    restore(
      m,
      cell,
      passed.decode((variable) => resultOf.get(variable)!),
    );

  const endsNormally = jumps.length < turn.exits.length;
  exits.forEach((exit, index) => {
    const isLastWayOut = !endsNormally && index === exits.length - 1;
    m.exits.push({ ...exit, value: revive(m, exit.value), when: isLastWayOut ? m.path : and(m.path, exit.when) });
    m.path = and(m.path, not(exit.when));
  });
  const counted = results.slice(0, counters.variables.length);
  if (endsNormally) return counted;
  if (turn.exits.length + checks.length === 0) {
    m.refuse("tooLarge", "This loop never ends.", "Give it a condition that can fail, a break or a return.");
  }
  m.path = FALSE;
  return counted;
}
