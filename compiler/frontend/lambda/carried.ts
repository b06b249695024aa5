// The variables and properties from outside that a run-time loop or a recursive function changes.
import type { Expr, LoopVariable } from "../../../ir/expr/node.js";
import { admit, decode, encode, NO_VALUES, variablesFor, type Layout } from "./layouts.js";
import { settled, type Cell, type Machine, type Mark } from "./machine.js";
import { revive, type Snapshot } from "./snapshots.js";

/** A value that is passed on through variables, whose layout widens until it holds all that they are given. */
export class Passed {
  private layout: Layout = NO_VALUES;
  variables: readonly LoopVariable[] = [];

  /** Makes room for a value, and says whether that changed anything. */
  admit(snapshot: Snapshot): boolean {
    const wider = admit(this.layout, snapshot);
    if (wider === this.layout) return false;
    [this.layout, this.variables] = [wider, variablesFor(wider)];
    return true;
  }

  encode(snapshot: Snapshot): Expr[] {
    return encode(this.layout, snapshot);
  }

  /** The value that the variables stand for, with each replaced by `valueOf(variable)`. */
  decode(valueOf: (variable: Expr) => Expr = (variable) => variable): Snapshot {
    return decode(this.layout, this.variables.map(valueOf));
  }
}

/** Gives each cell the value of its variables, until the machine rolls back. */
export function startFromVariables(m: Machine, carried: ReadonlyMap<Cell, Passed>): void {
  for (const [cell, passed] of carried) {
    const { born, version } = cell;
    m.changes.push({ serial: cell.serial, undo: () => Object.assign(cell, { born, version }) });
    Object.assign(cell, { born: m.path, version: settled(revive(m, passed.decode())) });
  }
}

/** The cells from before a mark that have been written since. */
export function changedSince(m: Machine, mark: Mark): Cell[] {
  const cells = m.changes.slice(mark.changes).flatMap(({ cell }) => (cell && cell.serial < mark.serial ? [cell] : []));
  return [...new Set(cells)];
}
