import type { RowEstimate } from "../../runtime/contract/manifest.js";
import type { ClusterFigures, Exchange, Profile, ProfileNode, Strategy } from "../../runtime/profiling/types.js";
import { size } from "../../runtime/values/sizes.js";
import { displayWidth, escapeControls, fitText } from "./terminal-text.js";

const LABEL_WIDTH = 56;
const HEADINGS = ["node", "start", "end", "busy", "rows in", "rows out", "estimate", "bytes in", "bytes out", "peak"];
const GROUP_FORMS = {
  few: "few groups",
  array: "groups in an array",
  hash: "groups in a hash table",
  partitioned: "groups in partitions",
};
const NOTES = [
  "Times are milliseconds. The operators of a node are fused into one loop, so they share its time.",
  "An estimate with ? is a guess. One without rests on statistics.",
];

export const count = (number: number): string => number.toLocaleString("en-US");
export const time = (milliseconds: number | undefined): string => milliseconds?.toFixed(2) ?? "-";

export { size };

function estimateText(estimate: RowEstimate | undefined): string {
  return estimate ? count(estimate.rows) + (estimate.basis === "guess" ? "?" : "") : "-";
}

function strategyText(strategy: Strategy): string {
  switch (strategy.kind) {
    case "join": {
      const table = { array: "an array", hash: "a hash table", partitioned: "a table for each partition" }[
        strategy.table
      ];
      return `built the ${strategy.built} side (${count(strategy.builtRows)} rows) as ${table}`;
    }
    case "filter": {
      const { form, from, dropped, tested } = strategy;
      return `a ${form === "bloom" ? "Bloom" : form} filter from node ${from} dropped ${count(dropped)} of ${count(tested)} rows`;
    }
    case "group":
      return GROUP_FORMS[strategy.form];
    case "topK":
      return "kept only the top rows";
    case "forwarded":
      return `forwarded ${count(strategy.rows)} rows untouched`;
    case "skipped":
      return `skipped ${count(strategy.skipped)} of ${count(strategy.tested)} ${strategy.unit === "files" ? "files" : "row groups"}`;
  }
}

function cellsOf(node: ProfileNode): string[] {
  return [
    node.inputs.length > 0 ? `${node.id} < ${fitText(node.inputs.join(","), 12)}` : `${node.id}`,
    ...[node.start, node.end, node.busy].map(time),
    ...[node.rowsIn, node.rowsOut].map(count),
    estimateText(node.estimate),
    ...[node.bytesIn, node.bytesOut, node.peakBytes].map(size),
  ];
}

export function notesOn({ strategies, spilledBytes, gpu, deviceReason, inputWait }: ProfileNode): string[] {
  return [
    ...strategies.map(strategyText),
    ...(spilledBytes > 0 ? [`spilled ${size(spilledBytes)} to disk`] : []),
    ...(gpu
      ? [`on the GPU: ${count(gpu.launches)} launches, ${size(gpu.bytesUp)} up, ${size(gpu.bytesDown)} down`]
      : []),
    ...(deviceReason === undefined ? [] : [`on the CPU, as ${deviceReason}`]),
    ...(inputWait > 0 ? [`waited ${time(inputWait)} ms for input`] : []),
  ];
}

function exchangeText({ kind, keys, choice, reason, partitions, rows, bytes }: Exchange): string {
  const subject = keys.length > 0 ? `${kind} on ${fitText(keys.join(", "), LABEL_WIDTH)}` : kind;
  const moved = `partitions: ${count(partitions)}, shuffled: ${count(rows)} rows, ${size(bytes)}`;
  return `* ${subject}: ${choice}, as ${reason}; ${moved}`;
}

function clusterLines(cluster: ClusterFigures): string[] {
  const { threads, tasks, restarts, rowsShuffled, bytesShuffled, bytesSent, bytesFetched } = cluster;
  return [
    `cluster: ${count(tasks)} tasks on ${count(threads)} threads${restarts > 0 ? `, restarts: ${restarts}` : ""}`,
    `shuffled ${count(rowsShuffled)} rows in ${size(bytesShuffled)}, sent ${size(bytesSent)} and fetched ${size(bytesFetched)}`,
  ];
}

function detailsOf(node: ProfileNode, cluster: ClusterFigures | undefined): string[] {
  const { operators, label } = node;
  const steps = operators.map(({ label, position }) => {
    return fitText(label, LABEL_WIDTH) + (position ? `  (${position.file}:${position.line})` : "");
  });
  const exchanges = cluster?.exchanges.filter((each) => each.node === node.id) ?? [];
  return [
    ...(steps.length > 0 ? steps : [label]),
    ...notesOn(node).map((fact) => `* ${fact}`),
    ...exchanges.map(exchangeText),
  ];
}

/** A row of figures for each node, with its operators and strategies under it. */
export function formatProfile(profile: Profile): string {
  const { query, nodes, gpu, cluster } = profile;
  const rows = [HEADINGS, ...nodes.map(cellsOf)];
  const widths = HEADINGS.map((_, column) => Math.max(...rows.map((row) => displayWidth(row[column]!))));
  const line = (row: readonly string[]): string =>
    row.map((text, column) => text[column === 0 ? "padEnd" : "padStart"](widths[column]!)).join("  ");
  const lines = [
    `${query}: ${count(profile.rows)} rows in ${time(profile.duration)} ms, threads: ${profile.threads}, peak memory: ${size(profile.peakBytes)}`,
    `busy ${time(profile.busy)} ms, waited ${time(profile.inputWait)} ms for input and ${time(profile.outputWait)} ms for output`,
    ...(profile.writeBusy > 0 ? [`writing took ${time(profile.writeBusy)} ms`] : []),
    ...(gpu ? [`${gpu.name}, peak memory: ${size(gpu.peakBytes)}`] : []),
    ...(cluster ? clusterLines(cluster) : []),
    "",
    line(HEADINGS),
    line(widths.map((width) => "─".repeat(width))),
    ...nodes.flatMap((node, id) => [line(rows[id + 1]!), ...detailsOf(node, cluster).map((detail) => `    ${detail}`)]),
    "",
    ...NOTES,
  ];
  return `${lines.map(escapeControls).join("\n")}\n`;
}
