// What a run on a few workers implies for many, on paper.

export interface Exchange {
  readonly kind: string;
  readonly choice: string;
  readonly partitions: number;
  readonly bytes: number;
}

/** That part of a profile. */
export interface Figures {
  readonly tasks: number;
  readonly exchanges: readonly Exchange[];
}

export interface Projection {
  /** What crosses the network in all. */
  readonly networkBytes: number;
  /** How long the busiest link receives. */
  readonly linkSeconds: number;
  readonly tasks: number;
  /** With those that Dask has for reports and for the parts of shuffles. */
  readonly daskTasks: number;
  readonly schedulerSeconds: number;
}

export const WORKERS = 2;
export const MANY_WORKERS = 100;
export const GROWTH = MANY_WORKERS / WORKERS;
export const LINK_BITS_PER_SECOND = 10e9;
export const DASK_TASKS_PER_SECOND = 2000;
const MOST_PARTITIONS = 1024;
/** Itself, its report and one blob. */
const DASK_TASKS_PER_TASK = 3;

/** The default thresholds over the growth, so that the data at hand gets the choices that the larger data would. */
export const TUNING_FOR_MANY = {
  broadcastBytes: Math.floor(2 ** 25 / GROWTH),
  treeBytes: Math.floor(2 ** 23 / GROWTH),
};

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export function bytesOf({ exchanges }: Figures, isWanted: (choice: string) => boolean): number {
  return sum(exchanges.filter(({ choice }) => isWanted(choice)).map(({ bytes }) => bytes));
}

export function project(figures: Figures): Projection {
  const crossing = (isWanted: (choice: string) => boolean): number =>
    bytesOf(figures, isWanted) * GROWTH * (1 - 1 / MANY_WORKERS);
  const toAll = crossing((choice) => choice === "broadcast");
  const toOne = crossing((choice) => choice === "gather");
  const spread = crossing((choice) => choice !== "broadcast" && choice !== "gather");
  const parts = figures.exchanges
    .filter(({ choice }) => choice === "shuffle" || choice === "ranges")
    .map(({ kind, partitions }) => (kind === "join" ? 2 : 1) * Math.min(partitions * GROWTH, MOST_PARTITIONS) ** 2);
  const tasks = figures.tasks * GROWTH;
  const daskTasks = tasks * DASK_TASKS_PER_TASK + sum(parts);
  return {
    networkBytes: spread + toOne + toAll * MANY_WORKERS,
    linkSeconds: ((spread / MANY_WORKERS + toOne + toAll) * 8) / LINK_BITS_PER_SECOND,
    tasks,
    daskTasks,
    schedulerSeconds: daskTasks / DASK_TASKS_PER_SECOND,
  };
}
