import type { QuerySpec } from "../contract/manifest.js";
import type { RunOptions } from "../execution/options.js";
import { Observer } from "./observer.js";
import type { Profile, Profiled } from "./types.js";

/** Does a run with all figures switched on. */
export async function profileOf<Result>(
  query: QuerySpec,
  options: RunOptions | undefined,
  run: (observer: Observer) => Promise<Result>,
): Promise<Profiled<Result>> {
  const observer = new Observer(query, options, { time: true, memory: true, size: true, spans: true });
  const result = await run(observer);
  const observed = observer.summarize();
  const nodes = observed.nodes.map((node) => ({ ...node, operators: query.stages[node.id]!.operators ?? [] }));
  return { result, profile: { ...observed.run, nodes, spans: observed.spans } as Profile };
}
