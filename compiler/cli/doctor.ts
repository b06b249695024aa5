import { parseArgs } from "node:util";
import { examine } from "../driver/doctor.js";
import { ReportedError } from "./usage.js";

export async function doctor(args: string[]): Promise<void> {
  parseArgs({ args });
  const findings = examine(process.cwd());
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  for (const { subject, detail, remedy } of findings) {
    console.log(`${remedy ? "missing" : "ok     "}  ${subject.padEnd(width)}  ${detail}`);
    for (const line of remedy?.split("\n") ?? []) console.log(`           ${line}`);
  }
  if (findings.some(({ remedy }) => remedy)) throw new ReportedError();
}
