import { formatTable, round } from "../harness/table.js";
import { geometricMean } from "../harness/targets.js";
import {
  bytesOf,
  DASK_TASKS_PER_SECOND,
  type Figures,
  GROWTH,
  LINK_BITS_PER_SECOND,
  MANY_WORKERS,
  WORKERS,
} from "./model.js";
import type { ClusterResult } from "./run.js";

const MODEL = [
  `On paper, for ${MANY_WORKERS} workers. The choices and MB are measured, in a run whose thresholds are divided by ${GROWTH}.`,
  `- The data grows with the workers, ${GROWTH} times. So do the tasks, and the bytes of every exchange, even of a table that is fixed.`,
  "- What fits in one partition here has no exchange, so a small scale understates the bytes.",
  `- ${MANY_WORKERS - 1}% of those bytes cross the network, evenly over the workers. A broadcast goes whole to each, and a gather to one.`,
  `- Each worker has a link of ${LINK_BITS_PER_SECOND / 1e9} Gbit/s. Reading the files is not counted.`,
  `- Dask has three tasks for each, and P x P more for each side of a shuffle into P partitions. Its scheduler is taken to handle ${DASK_TASKS_PER_SECOND} a second.`,
].join("\n");

const count = (value: number): string => Math.round(value).toLocaleString("en");
const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(2);

function exchangeCells(figures: Figures): string[] {
  const choices = figures.exchanges.map(({ choice }) => choice).filter((choice) => choice !== "single");
  const counted = [...new Set(choices)]
    .sort()
    .map((choice) => `${choices.filter((each) => each === choice).length} ${choice}`);
  const bytes = [false, true].map((isWanted) => bytesOf(figures, (choice) => (choice === "broadcast") === isWanted));
  return [counted.join(", "), ...bytes.map(megabytes)];
}

export function formatCluster(results: readonly ClusterResult[]): string {
  if (results.length === 0) return "";
  const exchanges = ["Exchanges", "Shuffled, MB", "Broadcast, MB"];
  const measured = results.map(({ name, localMs, clusterMs, figures }) => [
    name,
    round(localMs),
    round(clusterMs),
    count(figures.tasks),
    ...exchangeCells(figures),
  ]);
  const means = (["localMs", "clusterMs"] as const).map((time) =>
    round(geometricMean(results.map((each) => each[time]))),
  );
  const projected = results.map(({ name, forMany, onPaper }) => [
    name,
    ...exchangeCells(forMany),
    (onPaper.networkBytes / 1e9).toFixed(2),
    onPaper.linkSeconds.toFixed(3),
    count(onPaper.tasks),
    count(onPaper.daskTasks),
    onPaper.schedulerSeconds.toFixed(1),
  ]);
  return [
    formatTable(
      [`${WORKERS} workers on loopback`, "One process, ms", "Cluster, ms", "Tasks", ...exchanges],
      [...measured, ["Geometric mean", ...means, "", "", "", ""]],
    ),
    MODEL,
    formatTable(
      [
        `${MANY_WORKERS} workers`,
        ...exchanges,
        "Network, GB",
        "Busiest link, s",
        "Tasks",
        "Dask's tasks",
        "Scheduler, s",
      ],
      projected,
    ),
  ].join("\n\n");
}
