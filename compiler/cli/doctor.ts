import { parseArgs } from "node:util";
import { examine } from "../driver/doctor.js";
import { ReportedError } from "./usage.js";

export async function doctor(args: string[]): Promise<void> {
  parseArgs({ args });
  const findings = examine(process.cwd());
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  for (const { subject, detail, remedy, isOptional } of findings) {
    const lack = isOptional ? "absent " : "missing";
    console.log(`${remedy ? lack : "ok     "}  ${subject.padEnd(width)}  ${detail}`);
    for (const line of remedy?.split("\n") ?? []) console.log(`           ${line}`);
  }
  if (findings.some(({ remedy, isOptional }) => remedy && !isOptional)) throw new ReportedError();
}
