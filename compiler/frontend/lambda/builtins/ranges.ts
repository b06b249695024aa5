// The ranges that are lists.
import { checkOptions } from "../../../dsl/helper-arguments.js";
import { checkClosed, defaultClosed, defaultStep, LONGEST_LIST, type SteppedKind } from "../../../dsl/range-lists.js";
import { range } from "../../../dsl/range.js";
import { entryOfStep } from "../../../dsl/time/spans.js";
import { typedValue } from "../../numeric/casts.js";
import { linearSpace, steppedRange, type Progression } from "../../time/progressions.js";
import { withDefault } from "../convert.js";
import { fromHost } from "../host.js";
import type { Machine } from "../machine.js";
import { nestedKindOf, ownKeysOf, ownValue } from "../objects.js";
import { sequenceValue } from "../sequences/local-arrays.js";
import { indexedSequence } from "../sequences/sequence.js";
import { constantNumber, isPoisoned, only, POISON, UNDEFINED, type Atom, type Value } from "../value.js";
import type { Builtin, BuiltinEntry } from "./builtin.js";
import { constantOf, helper, reporting, withAtoms } from "./helpers.js";

function listOf(m: Machine, { type, count, at }: Progression): Value {
  return sequenceValue(
    m,
    indexedSequence(count, (index) => typedValue(type, at(index)), m.reached),
  );
}

/** The keys of an object, each with its value in a lambda. Anything else must be a constant. */
function opened(m: Machine, atom: Atom): unknown {
  if (nestedKindOf(atom) !== "struct") return constantOf(m, only(atom));
  return Object.fromEntries(ownKeysOf(atom).map((key) => [key, ownValue(m, atom, key)]));
}

function stepped(kind: SteppedKind): Builtin {
  const compile = (
    m: Machine,
    [start = UNDEFINED, end = UNDEFINED, , type = UNDEFINED]: readonly Value[],
    options: Atom,
  ): Value => {
    const given = checkOptions(opened(m, options), ["step", "closed"]) as { step?: Value; closed?: Value };
    const ends = checkClosed(constantOf(m, given.closed ?? UNDEFINED) ?? defaultClosed(kind));
    const settings = { ...ends, checks: m, most: LONGEST_LIST, type: constantOf(m, type) };
    const list = (key: string, amount: Value): Value =>
      withAtoms(m, [start, end, amount], (atoms) => listOf(m, steppedRange(kind, atoms, key, settings)));
    const step = withDefault(m, given.step ?? UNDEFINED, () => reporting(m, () => fromHost(m, defaultStep(kind))));
    if (kind === "integers") return list("", step);
    return withAtoms(m, [step], ([atom]) => {
      const [key, amount] = entryOfStep(opened(m, atom!));
      return list(key, typeof amount === "number" ? constantNumber(amount) : (amount as Value));
    });
  };
  return (m, args) =>
    args.some(isPoisoned)
      ? POISON
      : m.split(args[2] ?? UNDEFINED, (options) => reporting(m, () => compile(m, args, options)));
}

function linear(kind: "linear" | "linearDates"): Builtin {
  return helper(3, ({ m, checks, values, settings: [options] }) => {
    const ends = checkClosed(checkOptions(options, ["closed"]).closed ?? defaultClosed(kind));
    return listOf(
      m,
      linearSpace(kind === "linearDates", values, { ...ends, checks, most: LONGEST_LIST, type: undefined }),
    );
  });
}

function frameOnly(fn: object, list: string): BuiltinEntry {
  return [
    fn,
    (m) => m.refuse("unsupportedFunction", "This range is a frame, which a lambda cannot make.", `Use range.${list}.`),
  ];
}

export const RANGE_BUILTINS: BuiltinEntry[] = [
  [range.integerList, stepped("integers")],
  [range.dateList, stepped("dates")],
  [range.timeList, stepped("times")],
  [range.timestampList, stepped("timestamps")],
  [range.linearList, linear("linear")],
  [range.linearDateList, linear("linearDates")],
  ...(["integers", "dates", "times", "timestamps", "linear", "linearDates"] as const).map((name) =>
    frameOnly(range[name], `${name.replace(/s$/, "")}List`),
  ),
];
