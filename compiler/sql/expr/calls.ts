import type { Binder } from "./binder.js";
import { applyFunction, bindLazily } from "./functions/index.js";
import type { SqlNode } from "./scope.js";
import { AGGREGATES, bindAggregate } from "./summaries/aggregates.js";
import { bindWindow, WINDOW_FUNCTIONS } from "./summaries/windows.js";
import { variantOf, type Invoked, type Ordering } from "./syntax.js";
import { callUserFunction } from "./user-function.js";
import type { SqlValue } from "./value.js";

/** A call, with its arguments not yet bound. */
export interface WrittenCall {
  readonly name: string;
  /** `count(*)` has none. */
  readonly args: readonly SqlNode[];
  readonly isDistinct: boolean;
  readonly orderBy: readonly Ordering[];
  readonly filter: SqlNode | undefined;
  readonly ignoresNulls: boolean;
}

interface ArgumentList {
  readonly args: readonly SqlNode[];
  readonly duplicate_treatment?: string;
  readonly clauses: readonly SqlNode[];
}

const nameOf = ({ name }: Invoked): string => name.map((part) => part.Identifier.value).join(".");
const invokedBy = (node: SqlNode): Invoked | undefined => (node as { Function?: Invoked }).Function;

export const isWindowCall = (node: SqlNode): boolean => !!invokedBy(node)?.over;

export function isAggregateCall(node: SqlNode): boolean {
  const invoked = invokedBy(node);
  return !!invoked && !invoked.over && AGGREGATES.has(nameOf(invoked).toLowerCase());
}

function written(b: Binder, invoked: Invoked): WrittenCall {
  const name = nameOf(invoked).toLowerCase();
  const [form, content] = variantOf<ArgumentList>(invoked.args);
  const list = form === "List" ? content : { args: [], clauses: [] };
  const refuse = (): never =>
    b.refuse(
      `${name} cannot take its arguments in this form.`,
      "List them in order, without names.",
      "unsupportedSyntax",
    );
  if (form === "Subquery") refuse();
  const args = list.args.flatMap((arg) => {
    const [tag, value] = variantOf(arg);
    if (tag === "Unnamed" && value === "Wildcard" && name === "count" && list.args.length === 1) return [];
    return (tag === "Unnamed" && (value as { Expr?: SqlNode }).Expr) || refuse();
  });
  const clauses = new Map(list.clauses.map((clause) => variantOf<unknown>(clause)));
  if ([...clauses.keys()].some((tag) => tag !== "OrderBy" && tag !== "IgnoreOrRespectNulls")) refuse();
  if (clauses.has("OrderBy") && invoked.within_group.length > 0) refuse();
  const orderBy = (clauses.get("OrderBy") as Ordering[] | undefined) ?? invoked.within_group;
  // WITHIN GROUP names the value itself.
  const takesOrder = /^(percentile_|mode$)/.test(name) && invoked.within_group.length > 0;
  return {
    name,
    args: takesOrder ? [...orderBy.map(({ expr }) => expr), ...args] : args,
    isDistinct: list.duplicate_treatment === "Distinct",
    orderBy,
    filter: invoked.filter,
    ignoresNulls: (invoked.null_treatment ?? clauses.get("IgnoreOrRespectNulls")) === "IgnoreNulls",
  };
}

export function bindCall(b: Binder, invoked: Invoked, node: SqlNode): SqlValue {
  const call = written(b, invoked);
  const { name, args } = call;
  if (invoked.over) return bindWindow(b, call, b.scope.window(invoked.over, node));
  if (AGGREGATES.has(name)) return bindAggregate(b, call, b.scope.aggregate(node));
  if (WINDOW_FUNCTIONS.has(name))
    b.refuse(`${name} needs a window.`, `Write ${name}(…) OVER (ORDER BY …).`, "invalidAggregate");
  if (call.isDistinct || call.filter || call.orderBy.length > 0 || call.ignoresNulls)
    b.refuse("Only an aggregate takes DISTINCT, ORDER BY or FILTER.", "Leave it out.", "invalidAggregate");
  const lambda = b.scope.userFunction(nameOf(invoked), node);
  if (lambda) return callUserFunction(b, lambda, args);
  return (
    bindLazily(b, name, args) ??
    applyFunction(
      b,
      name,
      args.map((arg) => b.bind(arg)),
    )
  );
}
