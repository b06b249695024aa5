import { and, call, float, int, not, readColumn, readParameter } from "../../../ir/expr/build.js";
import { valueTypeOf, type Expr } from "../../../ir/expr/node.js";
import type { Plan } from "../../../ir/plan/nodes.js";
import { inputsOf } from "../../../ir/plan/traverse.js";
import type { Build } from "../build.js";
import { rowCountOf } from "./arguments.js";
import { define, extended, isFloat } from "./columns.js";
import { Options } from "./options.js";
import { parameterOf } from "./parameters.js";
import { ascending, limited, numbered, refusing, sorted } from "./row-order.js";
import { filtered, type Relation } from "./steps.js";

type SampleOptions = Options<"count" | "fraction" | "seed">;

const DRAW_BITS = 53;

const shiftRight = (word: Expr, count: number): Expr =>
  call("bitAnd", call("shr", word, int(count)), int((1n << BigInt(64 - count)) - 1n));

/** The output function of the SplitMix64 generator. */
function scramble(state: Expr): Expr {
  const fold = (word: Expr, count: number): Expr => call("bitXor", word, shiftRight(word, count));
  const first = call("mul", fold(state, 30), int(0xbf58476d1ce4e5b9n));
  return fold(call("mul", fold(first, 27), int(0x94d049bb133111ebn)), 31);
}

/** A random integer of `DRAW_BITS` bits for each position. */
function drawAt(position: Expr, seed: Expr): Expr {
  const step = call("mul", call("add", position, int(1)), int(0x9e3779b97f4a7c15n));
  return shiftRight(scramble(call("add", scramble(seed), step)), 64 - DRAW_BITS);
}

/** Whether rows come in the same order on every run. A sort does not settle it, as its ties may not. */
function hasFixedOrder(plan: Plan): boolean {
  if (plan.kind === "aggregate") return plan.keys.length === 0;
  if (plan.kind === "join") return plan.ordered && hasFixedOrder(plan.left);
  return inputsOf(plan).every(hasFixedOrder);
}

function seedOf(build: Build, options: SampleOptions): Expr {
  const seed = options.get("seed") ?? 0;
  if (Number.isSafeInteger(seed)) return int(seed as number);
  const parameter = parameterOf(build, seed);
  if (!parameter) throw options.invalid("seed", "Give a whole number, or an integer parameter.");
  if (!parameter.type.nullable && valueTypeOf(parameter.type) === "int") return readParameter(parameter);
  throw build.error("invalidArgument", `The parameter ${parameter.name} cannot be a seed.`, "Declare it as t.int.");
}

function byFraction(build: Build, rows: Plan, draw: Expr, options: SampleOptions): Plan {
  const given = options.get("fraction");
  const keep = (input: Plan, fraction: Expr): Plan =>
    filtered(input, call("lt", call("toFloat", draw), call("fmul", fraction, float(2 ** DRAW_BITS))));
  if (typeof given === "number" && given >= 0 && given <= 1) return keep(rows, float(given));
  const parameter = parameterOf(build, given);
  if (!parameter) throw options.invalid("fraction", "Give a number from 0 to 1, or a parameter.");
  if (parameter.type.nullable || !isFloat(parameter.type.kind)) {
    throw build.error(
      "invalidArgument",
      `The parameter ${parameter.name} cannot be a fraction.`,
      "Declare it as t.f64.",
    );
  }
  const fraction = readParameter(parameter);
  const isWrong = not(and(call("le", float(0), fraction), call("le", fraction, float(1))));
  return keep(refusing(build, rows, isWrong, `The parameter ${parameter.name} is a fraction`, fraction), fraction);
}

export function sampled(build: Build, { plan, columns }: Relation, given: unknown): Plan {
  const options = new Options(build, "sample", ["count", "fraction", "seed"], given);
  if (options.has("count") === options.has("fraction")) {
    const suggestion = "Write sample({ count: 100 }) or sample({ fraction: 0.1 }).";
    throw build.error("invalidArgument", "sample takes either a count or a fraction.", suggestion);
  }
  // Rows that threads deliver in any order are drawn in the order of their values.
  const arrival = hasFixedOrder(plan) ? undefined : numbered(plan, { dense: false });
  const rows = numbered(arrival ? sorted(arrival, [...columns.values()].map(ascending)) : plan, { dense: true });
  const inOrder = (picked: Plan): Plan => sorted(picked, [ascending((arrival ?? rows).column)]);
  const draw = drawAt(readColumn(rows.column), seedOf(build, options));
  if (options.has("fraction")) {
    const picked = byFraction(build, rows, draw, options);
    return arrival ? inOrder(picked) : picked;
  }
  const rank = define("draw", "int", draw);
  const shuffled = sorted(extended(rows, [rank]), [ascending(rank.column)]);
  return inOrder(limited(shuffled, rowCountOf(build, options.get("count"))));
}
