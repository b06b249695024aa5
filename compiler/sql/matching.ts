// Ways to make a join match fewer pairs.
import { and } from "../../ir/expr/build.js";
import type { Column, Expr } from "../../ir/expr/node.js";
import type { Join } from "../../ir/plan/nodes.js";
import type { Build } from "../frontend/build.js";
import { validOf } from "../frontend/plan/columns.js";
import { joinOf } from "../frontend/plan/join-keys.js";

/** Adds keys for which null equals null. */
export function withSameValues(build: Build, join: Join, lefts: readonly Column[], rights: readonly Column[]): Join {
  const pairs = lefts.map((left, at) => ({ left, right: rights[at]!, leftName: left.name, rightName: left.name }));
  const { left, right, keys } = joinOf(build, join.left, join.right, pairs);
  const matchNulls = join.matchNulls || keys.some((key) => key.left.type.nullable && key.right.type.nullable);
  const present = matchNulls === join.matchNulls ? [] : join.keys.map((key) => validOf(key.left));
  return { ...withConditions(join, present), left, right, keys: [...join.keys, ...keys], matchNulls };
}

export function withConditions(join: Join, conditions: readonly Expr[]): Join {
  const checks = join.checks.map((check) => ({ ...check, when: and(...conditions, check.when) }));
  return { ...join, checks, condition: and(...conditions, join.condition) };
}
