import type { Range } from "../../../runtime/contract/column-type.js";
import type { Builder } from "../../kernel/builder.js";
import type { Value } from "../../kernel/nodes.js";
import type { Rooms } from "../../lower/string-concat.js";
import type { Call, Expr, Literal, ValueType } from "../node.js";

export type Arguments = readonly [Value, Value, Value, ...Value[]];

export type TypeRule = (args: readonly ValueType[]) => ValueType | undefined;

/** Everything that the compiler knows of one scalar operation. It must be defined for all arguments. */
export interface Operation {
  readonly type: TypeRule;
  readonly fold?: (...args: never[]) => Literal;
  /** The range of an integer result before wrapping, from those of the integer arguments. */
  readonly range?: (...args: Range[]) => Range | undefined;
  /** It has no vector form, and is worth a branch to avoid. */
  readonly costly?: boolean | ((node: Call) => boolean);
  /** Its result lies in the block arena, which `lower` reaches through the thread's `context`. */
  readonly allocates?: boolean;
  /** What it allocates may be changed later, so rows must not share it even if its arguments are the same for all. */
  readonly isPerRow?: boolean;
  /** It may take too long, and then fails the query. Like a loop, it carries the condition under which it is reached. */
  readonly mayNotEnd?: (node: Call) => boolean;
  /** Whether its result may hold half of a surrogate pair. If this does not say, it may where an argument does. */
  readonly halves?: boolean | ((args: readonly Expr[]) => boolean | undefined);
  readonly lower: (k: Builder, args: Arguments, node: Call, context: Value, rooms: Rooms) => Value;
}

/** Of an operation that makes a string. */
export const BUILDS = { costly: true, allocates: true } as const;

export function signature(parameters: readonly ValueType[], result: ValueType): TypeRule {
  return (args) => (args.join() === parameters.join() ? result : undefined);
}

/** `count` arguments of one of the `allowed` types. The result has that type too, unless one is given. */
export function uniform(count: number, allowed: readonly ValueType[], result?: ValueType): TypeRule {
  return (args) => {
    const type = args[0]!;
    const accepted = args.length === count && allowed.includes(type) && args.every((arg) => arg === type);
    return accepted ? (result ?? type) : undefined;
  };
}

/** Types an entry of a table of operations, without the table's type depending on its body. */
export function define(operation: Operation): Operation {
  return operation;
}
