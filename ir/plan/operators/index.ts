import type { Plan } from "../nodes.js";
import { aggregate } from "./aggregate.js";
import { join } from "./join.js";
import { mapBatches } from "./map-batches.js";
import type { Operator } from "./operator.js";
import { limit, sort } from "./order.js";
import { repeat } from "./repeat.js";
import { filter, guard, number, project } from "./row-wise.js";
import { concat, reuse, scan } from "./sources.js";
import { window } from "./window.js";

const OPERATORS: { readonly [Kind in Plan["kind"]]: Operator<Extract<Plan, { kind: Kind }>> } = {
  scan,
  reuse,
  concat,
  filter,
  guard,
  project,
  number,
  repeat,
  aggregate,
  window,
  sort,
  limit,
  join,
  mapBatches,
};

export function operatorOf<Node extends Plan>({ kind }: Node): Operator<Node> {
  return OPERATORS[kind] as unknown as Operator<Node>;
}
