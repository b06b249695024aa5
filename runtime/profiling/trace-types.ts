import type { NodeFacts, NodeMemory, NodeSizes, NodeSpills, NodeTimes, RunFacts, RunTimes } from "./types.js";

/** What is left out comes from the environment. Records always go to the channel `"fuseq:trace"` too. */
export interface TraceOptions {
  /** Put in every record, such as the id of a request. */
  readonly context?: unknown;
  /** A file to which records are appended as JSON lines. */
  readonly file?: string | undefined;
  /** Whether those lines go to stderr. */
  readonly stderr?: boolean | undefined;
  /** A file to which a Chrome trace is appended. It switches `time` on. */
  readonly chrome?: string | undefined;
  /** Whether records have times. The default is true. */
  readonly time?: boolean | undefined;
  /** Whether they have peak memory and spilled bytes. The default is false. */
  readonly memory?: boolean | undefined;
  /** Whether they have rows and bytes. The default is false. */
  readonly size?: boolean | undefined;
}

export type ObservedNode = Omit<NodeFacts, "operators"> & Partial<NodeTimes & NodeSizes & NodeMemory & NodeSpills>;

export interface ObservedRun extends RunFacts, Partial<RunTimes & NodeMemory> {
  /** Of the result, so far. */
  readonly rows?: number | undefined;
}

interface RecordHead {
  /** The same in all the records of one run, and in no other. */
  readonly run: string;
  readonly query: string;
  readonly context?: unknown;
}

export interface NodeRecord extends RecordHead, ObservedNode {
  readonly type: "node";
}

/** It comes after those of its nodes. */
export interface RunRecord extends RecordHead, ObservedRun {
  readonly type: "run";
  readonly call: "run" | "rows" | "stream" | "write";
  readonly pid: number;
  /** A run is abandoned if its stream is left or dropped before its end, or if the process exits first. */
  readonly outcome: "succeeded" | "failed" | "aborted" | "abandoned";
  /** It has no message, as that may quote data. */
  readonly error?: { readonly name: string; readonly code?: string | undefined } | undefined;
}

export type TraceRecord = NodeRecord | RunRecord;
