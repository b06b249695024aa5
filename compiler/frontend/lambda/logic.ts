import { and, FALSE, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import { argsOf } from "../../../ir/expr/simplify.js";
import { postOrder } from "../../../ir/expr/traverse.js";

/** Twice the index of a node, plus 1 for its negation. */
type Formula = number;

interface Decision {
  readonly variable: number;
  readonly low: Formula;
  readonly high: Formula;
}

const ALWAYS: Formula = 0;
const IMPOSSIBLE: Formula = 1;
const UNKNOWN: Formula = -1;

const WORK_PER_QUESTION = 1000;
/** Past this much work in all, only easy questions are answered. */
const TOTAL_WORK = 500_000;
const WORK_PER_EASY_QUESTION = 8;

function isConnective(expr: Expr): boolean {
  return expr.kind === "call" && expr.type === "bool" && ["and", "or", "not", "select"].includes(expr.op);
}

/**
 * Reasons about conditions with binary decision diagrams, in which each comparison is an independent
 * variable. Where that takes too long, a condition counts as possible, which is always safe.
 */
export class Logic {
  private readonly nodes: Decision[] = [{ variable: -1, low: ALWAYS, high: ALWAYS }];
  private readonly unique = new Map<string, Formula>();
  private readonly conjunctions = new Map<number, Formula>();
  private readonly formulas = new Map<Expr, Formula>([
    [TRUE, ALWAYS],
    [FALSE, IMPOSSIBLE],
  ]);
  private variables = 0;
  private work = 0;
  private workLimit = 0;

  canBothHold(a: Expr, b: Expr): boolean {
    return this.both(this.formulaOf(a), this.formulaOf(b)) !== IMPOSSIBLE;
  }

  implies(premise: Expr, conclusion: Expr): boolean {
    return this.both(this.formulaOf(premise), this.formulaOf(conclusion) ^ 1) === IMPOSSIBLE;
  }

  /** A condition that equals `condition` wherever `premise` holds, without the leading terms that it settles. */
  given(premise: Expr, condition: Expr): Expr {
    if (premise === TRUE && !this.implies(TRUE, condition)) return condition;
    const terms: Expr[] = [];
    let rest: Expr | undefined = condition;
    while (rest && !this.implies(premise, rest)) {
      const parts: readonly Expr[] | undefined = argsOf(rest, "and");
      terms.push(parts ? parts[1]! : rest);
      rest = parts?.[0];
    }
    return rest ? and(...terms.reverse()) : condition;
  }

  private formulaOf(root: Expr): Formula {
    const known = this.formulas.get(root);
    if (known !== undefined) return known;
    for (const expr of postOrder([root], (each) => this.formulas.has(each) || !isConnective(each))) {
      if (this.formulas.has(expr)) continue;
      const formula = isConnective(expr) ? this.connect(expr) : UNKNOWN;
      this.formulas.set(expr, formula === UNKNOWN ? this.decision(this.variables++, IMPOSSIBLE, ALWAYS) : formula);
    }
    return this.formulas.get(root)!;
  }

  private connect(expr: Expr): Formula {
    const [a, b, c] = expr.args.map((arg) => this.formulas.get(arg)!) as [Formula, Formula, Formula];
    const either = (x: Formula, y: Formula): Formula => {
      const neither = x === UNKNOWN || y === UNKNOWN ? UNKNOWN : this.both(x ^ 1, y ^ 1);
      return neither === UNKNOWN ? UNKNOWN : neither ^ 1;
    };
    if (argsOf(expr, "not")) return a ^ 1;
    if (argsOf(expr, "and")) return this.both(a, b);
    return argsOf(expr, "or") ? either(a, b) : either(this.both(a, b), this.both(a ^ 1, c));
  }

  private decision(variable: number, low: Formula, high: Formula): Formula {
    if (low === high) return low;
    if (high & 1) return this.decision(variable, low ^ 1, high ^ 1) ^ 1;
    const key = `${variable},${low},${high}`;
    if (!this.unique.has(key)) this.unique.set(key, 2 * (this.nodes.push({ variable, low, high }) - 1));
    return this.unique.get(key)!;
  }

  private both(a: Formula, b: Formula): Formula {
    this.workLimit = this.work + (this.work < TOTAL_WORK ? WORK_PER_QUESTION : WORK_PER_EASY_QUESTION);
    return this.conjoin(a, b);
  }

  private conjoin(a: Formula, b: Formula): Formula {
    if (a > b) return this.conjoin(b, a);
    if (a === ALWAYS || a === b) return b;
    if (a === IMPOSSIBLE || a === (b ^ 1)) return IMPOSSIBLE;
    const key = a * 2 ** 26 + b;
    const known = this.conjunctions.get(key);
    if (known !== undefined) return known;
    if (++this.work > this.workLimit || b >= 2 ** 26) return UNKNOWN;

    // The newest variable is on top, so adding a term to a long condition takes one step.
    const variable = Math.max(this.nodes[a >> 1]!.variable, this.nodes[b >> 1]!.variable);
    const restrict = (formula: Formula, side: "low" | "high"): Formula => {
      const node = this.nodes[formula >> 1]!;
      return node.variable === variable ? node[side] ^ (formula & 1) : formula;
    };
    const low = this.conjoin(restrict(a, "low"), restrict(b, "low"));
    const high = low === UNKNOWN ? UNKNOWN : this.conjoin(restrict(a, "high"), restrict(b, "high"));
    if (high === UNKNOWN) return UNKNOWN;
    const result = this.decision(variable, low, high);
    this.conjunctions.set(key, result);
    return result;
  }
}
