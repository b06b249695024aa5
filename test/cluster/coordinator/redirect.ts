// Makes an artifact's queries run through the coordinator, for tests that do not know of it.
import { localCluster, STRATEGIES } from "./engine.js";

const strategies = Object.values(STRATEGIES);
let calls = 0;

/** What cannot be counted is taken to be large. */
function rowsOf(input) {
  if (!Array.isArray(input)) return input?.numRows ?? 20_000;
  return input.reduce((rows, item) => rows + (item?.numRows ?? 1), 0);
}

/** The largest input comes in about half a dozen partitions. */
function tuningFor(inputs) {
  const strategy = strategies[calls++ % strategies.length];
  const sizes = Object.values(inputs ?? {}).map(rowsOf);
  return { ...strategy, partitionBytes: Math.max(strategy.partitionBytes, 64 * Math.max(...sizes)) };
}

export async function redirectToCluster(artifact, out) {
  const cluster = await localCluster(out);
  const redirect = (query, method, inputsAt) =>
    function (...args) {
      cluster.tasks.length = cluster.engines.length = 0;
      const options = args[inputsAt + 1];
      args[inputsAt + 1] = {
        ...options,
        cluster: cluster.option,
        tuning: { ...tuningFor(args[inputsAt]), ...options?.tuning },
      };
      return query[method](...args);
    };
  const redirected = (query) => ({
    ...query,
    run: redirect(query, "run", 0),
    rows: redirect(query, "rows", 0),
    stream: redirect(query, "stream", 0),
    write: redirect(query, "write", 1),
  });
  return Object.fromEntries(
    Object.entries(artifact).map(([name, each]) => [name, each?.rows ? redirected(each) : each]),
  );
}
