import type { FileFormat, Workload } from "../workload.js";
import { tpchHead } from "./dataset.js";
import { q1 } from "./q01.js";
import { q2 } from "./q02.js";
import { q3 } from "./q03.js";
import { q4 } from "./q04.js";
import { q5 } from "./q05.js";
import { q6 } from "./q06.js";
import { q7 } from "./q07.js";
import { q8 } from "./q08.js";
import { q9 } from "./q09.js";
import { q10 } from "./q10.js";
import { q11 } from "./q11.js";
import { q12 } from "./q12.js";
import { q13 } from "./q13.js";
import { q14 } from "./q14.js";
import { q15 } from "./q15.js";
import { q16 } from "./q16.js";
import { q17 } from "./q17.js";
import { q18 } from "./q18.js";
import { q19 } from "./q19.js";
import { q20 } from "./q20.js";
import { q21 } from "./q21.js";
import { q22 } from "./q22.js";

export function tpchWorkloads(scale: number): Workload[] {
  return [
    { ...q1(), targets: { "faster peer": 5, "one thread": 1.6 } },
    q2(),
    q3(),
    q4(),
    q5(),
    {
      ...q6(),
      reads: ["l_shipdate", "l_discount", "l_quantity", "l_extendedprice"],
      targets: { "faster peer": 4, "read loop": 1 / 1.3 },
    },
    q7(),
    q8(),
    q9(),
    q10(),
    q11({ nation: "GERMANY", fraction: 0.0001 / Math.max(scale, 1) }),
    q12(),
    q13(),
    q14(),
    q15(),
    q16(),
    q17(),
    q18(),
    q19(),
    q20(),
    q21(),
    q22(),
  ];
}

/** A workload that reads its tables from files. */
export function fromFiles(workload: Workload, format: FileFormat, targets?: Workload["targets"]): Workload {
  return { ...workload, name: workload.name.replace("tpch", format), format, targets: targets ?? {} };
}

/** The same question, which fuseq too gets in SQL. There a period's end follows from its start. */
export function inSql(workload: Workload): Workload {
  const params = Object.fromEntries(Object.entries(workload.fuseq.params!).filter(([name]) => name !== "until"));
  const fuseq = { file: "tpch/sql.query.ts", query: workload.fuseq.query.replace("q", "sqlQ"), params };
  return { ...workload, name: workload.name.replace("tpch", "sql"), fuseq, twin: workload.fuseq, targets: {} };
}

export const TEXT_WORKLOADS: readonly Workload[] = [
  fromFiles(q1(), "csv", { "faster peer": 2 }),
  fromFiles(q1(), "ndjson"),
];

export const SMALL_Q1: Workload = { ...q1(), name: "small-q1", dataset: tpchHead, targets: { "faster peer": 20 } };
