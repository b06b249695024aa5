import { parseArgs } from "node:util";
import { driverLibrary } from "../../runtime/execution/device.js";
import { examine, type Finding } from "../driver/doctor.js";
import { compileInProcess } from "./in-process.js";
import { ReportedError } from "./usage.js";

const isNeeded = ({ remedy, isOptional }: Finding): boolean => remedy !== undefined && !isOptional;

/** It asks the driver as a run would, through an addon with no query. */
async function examineGpu(): Promise<Finding> {
  const { name, problem } = await compileInProcess([]).then(
    ({ machine }) => machine.addon.findGpu(driverLibrary(), 0),
    (error: Error) => ({ name: undefined, problem: `it could not be looked for: ${error.message}` }),
  );
  if (name !== undefined) return { subject: "GPU", detail: name };
  const remedy = 'Only the device "gpu" needs one: an NVIDIA GPU of compute capability 7.5 or later, and its driver.';
  return { subject: "GPU", detail: problem!, remedy, isOptional: true };
}

export async function doctor(args: string[]): Promise<void> {
  parseArgs({ args });
  const findings = await examine(process.cwd());
  if (!findings.some(isNeeded)) findings.push(await examineGpu());
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  for (const { subject, detail, remedy, isOptional } of findings) {
    const lack = isOptional ? "absent " : "missing";
    console.log(`${remedy ? lack : "ok     "}  ${subject.padEnd(width)}  ${detail}`);
    for (const line of remedy?.split("\n") ?? []) console.log(`           ${line}`);
  }
  if (findings.some(isNeeded)) throw new ReportedError();
}
