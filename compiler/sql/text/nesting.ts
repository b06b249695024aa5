// The parser recurses on a small stack, so depth is measured before it runs.
import { diagnostic } from "../../diagnostics/diagnostic.js";
import { BuildError } from "../../frontend/build.js";
import type { Source } from "./source.js";
import { SET_OPERATORS, tokensOf } from "./tokens.js";

const MOST_BRACKETS = 32;
const MOST_OPERATORS = 300;

const OPERATOR =
  /^(?:[-+*/%<>=!|&^~:@#?]{1,2}|and|or|xor|not|is|isnull|notnull|in|between|i?like|rlike|regexp|glob|similar|collate|at|operator|overlaps|member|div|pivot|unpivot|interval|\[)$/;

/** What is known within one pair of brackets. A chain leans left, so any operand may lie below all of its operators. */
class Level {
  queries = 0;
  /** Those of the current expression, and the depth of its deepest operand. */
  operators = 0;
  operand = 0;
  private earlier = 0;

  get depth(): number {
    return this.queries + Math.max(this.earlier, this.operators + this.operand);
  }

  startExpression(): void {
    [this.earlier, this.operators, this.operand] = [this.depth - this.queries, 0, 0];
  }
}

export function checkNesting(source: Source): void {
  const levels = [new Level()];
  for (const { token, start, end } of tokensOf(source.text)) {
    const level = levels.at(-1)!;
    if (OPERATOR.test(token)) level.operators++;
    if (SET_OPERATORS.includes(token) || token === "minus") level.queries++;
    if ([",", "when", "select", "join"].includes(token)) level.startExpression();
    if (["(", "[", "{", "case"].includes(token)) levels.push(new Level());
    if ([")", "]", "}", "end"].includes(token) && levels.length > 1) {
      levels.pop();
      levels.at(-1)!.operand = Math.max(levels.at(-1)!.operand, level.depth);
    }
    const { depth } = levels.at(-1)!;
    if (levels.length <= MOST_BRACKETS + 1 && depth <= MOST_OPERATORS) continue;
    const message =
      depth > MOST_OPERATORS
        ? `This SQL chains more than ${MOST_OPERATORS} operators.`
        : `This SQL nests more than ${MOST_BRACKETS} levels deep.`;
    const suggestion = "Name its parts with WITH or aliases, and write a long chain of OR as IN.";
    throw new BuildError(diagnostic("tooLarge", source.spanAt(start, end), message, suggestion));
  }
}
