// Names, and the fields, elements and slices that follow them.
import { int } from "../../../ir/expr/build.js";
import type { Binder } from "./binder.js";
import { wholeNumber } from "./literals.js";
import { fieldNamed, sliced, subscripted } from "./nested.js";
import { unsupported } from "./operators.js";
import type { Identifier, SqlNode } from "./scope.js";
import { variantOf } from "./syntax.js";
import type { SqlValue } from "./value.js";

export function named(b: Binder, names: readonly Identifier[], node: SqlNode): SqlValue {
  const { value, used } = b.scope.column(names, node, b);
  return names.slice(used).reduce((struct, name) => fieldNamed(b, struct, name.value), value);
}

export function accessed(
  b: Binder,
  { root, access_chain: chain }: { root: SqlNode; access_chain: SqlNode[] },
  node: SqlNode,
): SqlValue {
  const nameIn = (step: SqlNode): Identifier | undefined =>
    (step as { Dot?: { Identifier?: Identifier } }).Dot?.Identifier;
  // Leading names may be those of a table and its column.
  const start = nameIn({ Dot: root });
  const others = chain.findIndex((step) => !nameIn(step));
  const leading = start ? chain.slice(0, others < 0 ? undefined : others).map((step) => nameIn(step)!) : [];
  return chain.slice(leading.length).reduce<SqlValue>(
    (a, step) => {
      const [tag, subscript] = variantOf(step);
      if (tag === "Dot") return fieldNamed(b, a, (nameIn(step) ?? unsupported(b, "call")).value);
      const [, parts] =
        variantOf<Partial<Record<"index" | "lower_bound" | "upper_bound" | "stride", SqlNode>>>(subscript);
      if (parts.index) return subscripted(b, a, b.bind(parts.index));
      if (parts.stride) unsupported(b, "step of a slice");
      const end = (given: SqlNode | undefined, usual: number): SqlValue =>
        given ? b.bind(given) : wholeNumber(int(usual));
      return sliced(b, a, end(parts.lower_bound, 1), end(parts.upper_bound, -1));
    },
    leading.length > 0 ? named(b, [start!, ...leading], node) : b.bind(root),
  );
}
