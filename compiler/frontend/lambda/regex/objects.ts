// RegExp objects. Each is a host object. One that a lambda makes with g or y also has a cell for its lastIndex.
import { and, int } from "../../../../ir/expr/build.js";
import { factsOf } from "../../../../ir/expr/cost.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { Search } from "../../../../ir/expr/regex.js";
import { conjunctsOf } from "../../../../ir/expr/traverse.js";
import { partsOfLiteral, regexOf } from "../../../../ir/regex/regex.js";
import { UnsupportedPattern } from "../../../../ir/regex/tree.js";
import type { FailureSite } from "../../../../runtime/contract/manifest.js";
import { positionOf } from "../positions.js";
import type { Cell, Machine } from "../machine.js";
import {
  constantNumber,
  isPoisoned,
  knownPrimitive,
  only,
  POISON,
  stringValue,
  type Atom,
  type Value,
} from "../value.js";

const lastIndexes = new WeakMap<object, Cell>();
/** Those without state are shared, so that each pass over a loop's body sees the same one. */
const stateless = new Map<string, RegExp>();

export const keepsPosition = (regexp: RegExp): boolean => regexp.global || regexp.sticky;

export function regExpOf(atom: Atom): RegExp | undefined {
  return atom.kind === "host" && atom.value instanceof RegExp ? atom.value : undefined;
}

function knownArgument(value: Value): { value: unknown } | undefined {
  const regexp = value.length === 1 ? regExpOf(value[0]!.atom) : undefined;
  return regexp ? { value: regexp } : knownPrimitive(value);
}

/** `new RegExp(...args)`. */
export function newRegExp(m: Machine, args: readonly Value[]): Value {
  if (args.some(isPoisoned)) return POISON;
  const values = args.map((arg) => knownArgument(m.narrow(arg)));
  if (values.includes(undefined)) {
    const suggestion = "Write a literal, or choose among several. To look for a text, use includes or indexOf.";
    return m.refuse("unsupportedValue", "A regular expression must be known at build time.", suggestion);
  }
  let made: RegExp;
  try {
    made = new RegExp(values[0]?.value as string, values[1]?.value as string);
  } catch (error) {
    return m.refuse("invalidArgument", `${(error as Error).message}.`, "Put a backslash before a special character.");
  }
  if (!keepsPosition(made)) {
    if (!stateless.has(String(made))) stateless.set(String(made), made);
    return only({ kind: "host", value: stateless.get(String(made))! });
  }
  const cell = m.newCell(constantNumber(0));
  lastIndexes.set(made, cell);
  return only({ kind: "host", value: made, serial: cell.serial });
}

export function regExpLiteral(m: Machine, text: string): Value {
  const { source, flags } = partsOfLiteral(text);
  return newRegExp(m, [source, flags].map(stringValue));
}

/** The cell behind a property, if that is the lastIndex of a RegExp that the lambda made. */
export function lastIndexCell(atom: Atom, key: unknown): Cell | undefined {
  return atom.kind === "host" && key === "lastIndex" ? lastIndexes.get(atom.value) : undefined;
}

export function refuseSharedState(m: Machine, regexp: RegExp): Value {
  return m.refuse(
    "capturedWrite",
    `The lastIndex of the captured ${regexp} would pass from row to row, but rows are computed independently.`,
    "Drop its g or y flag, or write the regular expression inside the lambda.",
  );
}

export const isCaptured = (regexp: RegExp): boolean => !lastIndexes.has(regexp);

/** As an `int`. That of a captured RegExp counts as 0. */
export function lastIndexOf(m: Machine, regexp: RegExp): Expr {
  const cell = lastIndexes.get(regexp);
  return cell ? positionOf(m, m.read(cell), 0) : int(0);
}

export function setLastIndex(m: Machine, regexp: RegExp, value: Value): void {
  const cell = lastIndexes.get(regexp);
  if (cell) m.write(cell, value);
}

export interface Use {
  readonly hasGroups?: boolean;
  readonly startsAnywhere?: boolean;
  /** Only whether there is a match is used. */
  readonly isTest?: boolean;
  readonly ignoresSticky?: boolean;
}

/**
 * The rows that need a search. A test leaves out that its column is not null, so that it reads nothing but strings and
 * can run on a dictionary. The runtime forgives what such a test makes of a null.
 */
function rowsFor(m: Machine, text: Expr, { isTest }: Use): Expr {
  const { reads, looping } = factsOf(text);
  if (!isTest || looping || typeof reads !== "object" || reads.kind !== "column" || reads.type !== "string")
    return m.reached;
  const isValidity = (node: Expr): boolean => node.kind === "column" && node.column === reads.column;
  const rest = and(...conjunctsOf(m.reached).filter((node) => !isValidity(node)));
  const facts = factsOf(rest);
  return !facts.looping && (facts.reads === "none" || facts.reads === reads) ? rest : m.reached;
}

/** Runs `use` on a search, unless the pattern cannot be compiled. */
export function withSearch(m: Machine, regexp: RegExp, text: Expr, use: Use, run: (search: Search) => Value): Value {
  const { hasGroups = false, startsAnywhere = false, ignoresSticky } = use;
  try {
    if (Object.getPrototypeOf(regexp) !== RegExp.prototype)
      throw new UnsupportedPattern("A lambda cannot use a subclass of RegExp.", "Use a plain RegExp.");
    const regex = regexOf(`/${regexp.source}/${regexp.flags.replace(ignoresSticky ? /[dgy]/g : /[dg]/g, "")}`);
    for (const [group, copies] of (hasGroups && regex.pcre?.ascii.copies) || []) {
      if (!copies.some(({ isDoubtful }) => isDoubtful)) continue;
      throw new UnsupportedPattern(
        `Some turns of a repeat may skip group ${group}, which is in a lookaround or may be empty.`,
        "Write it as (?:…), or make it take at least one character.",
      );
    }
    const site: FailureSite = { name: "RangeError", position: m.build.positionOf(m.site) };
    const isNeeded = rowsFor(m, text, use);
    return run(
      new Search(regex, text, {
        hasGroups,
        startsAnywhere,
        isRepeated: keepsPosition(regexp),
        site: JSON.stringify(site),
        isNeeded,
      }),
    );
  } catch (error) {
    if (!(error instanceof UnsupportedPattern)) throw error;
    return m.refuse("unsupportedPattern", error.message, error.suggestion);
  }
}
