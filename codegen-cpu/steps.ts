import { and, or } from "../ir/expr/build.js";
import type { Expr } from "../ir/expr/node.js";
import { conjunctsOf, hasLoop } from "../ir/expr/traverse.js";
import type { Step } from "../ir/pipeline/nodes.js";
import type { Check } from "../ir/plan/nodes.js";
import { exprsOfChecks } from "../ir/plan/parts.js";
import { BLOCK_ROWS } from "../runtime/contract/abi.js";
import type { Block } from "./block.js";
import { failIfAny } from "./failure.js";

/** Runs the cheap conditions first, then those on strings one by one, then the rest on what is left. */
function filter(block: Block, predicate: Expr): void {
  const conjuncts = conjunctsOf(predicate);
  const slow = conjuncts.filter((each) => !block.hasVectorForm([each]) || hasLoop([each]));
  const onStrings = conjuncts.filter((each) => !slow.includes(each) && block.arrays.needsStrings([each]));
  block.defer(and(...conjuncts.filter((each) => !slow.includes(each) && !onStrings.includes(each))));
  for (const conjunct of onStrings) block.defer(conjunct);
  if (slow.length > 0) block.narrow([and(...slow)], ([passes]) => passes!);
}

/** Looks for the first row that fails any check, and only then works out which and why. */
function guard(block: Block, checks: readonly Check[]): void {
  const { frame, arrays } = block;
  const { k } = frame;
  const failed = k.variable(BLOCK_ROWS);
  block.scan([or(...checks.map(({ when }) => when))], () => ({
    visit([fails], { row, mask, breakIf }) {
      const bits = k.maskBits(mask ? k.and(mask, fails!) : fails!);
      const found = k.compare("ne", bits, 0);
      k.when(found, () => k.set(failed, k.add(row, k.unary("cttz", bits))));
      breakIf(found);
    },
  }));
  const row = k.get(failed);
  k.when(k.compare("lt", row, BLOCK_ROWS), () =>
    arrays.scoped(() => {
      arrays.load(exprsOfChecks(checks), block.wanted);
      failIfAny(frame, checks, arrays.at(row, 1));
    }),
  );
}

export function runStep(block: Block, step: Step): void {
  if (step.kind === "filter") filter(block, step.predicate);
  else if (step.kind === "guard") guard(block, step.checks);
  else block.compute(step.values);
}
