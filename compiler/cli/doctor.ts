import { parseArgs } from "node:util";
import { DASK_REMEDY, startAdapter } from "../../runtime/cluster/dask-process.js";
import { driverLibrary } from "../../runtime/execution/device.js";
import { examine, type Finding } from "../driver/doctor.js";
import { packagePath } from "../package-root.js";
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

async function examineDask(): Promise<Finding> {
  const subject = "Dask";
  const adapter = await startAdapter(packagePath("dist", "runtime")).catch(() => undefined);
  adapter?.child.stdin.end();
  if (adapter) return { subject, detail: `distributed ${adapter.version}, with ${adapter.python}` };
  return { subject, detail: "not found; only a cluster needs it", remedy: DASK_REMEDY, isOptional: true };
}

export async function doctor(args: string[]): Promise<void> {
  parseArgs({ args });
  const [dask, findings] = await Promise.all([examineDask(), examine(process.cwd())]);
  findings.push(dask);
  if (!findings.some(isNeeded)) findings.push(await examineGpu());
  const width = Math.max(...findings.map(({ subject }) => subject.length));
  for (const { subject, detail, remedy, isOptional } of findings) {
    const lack = isOptional ? "absent " : "missing";
    console.log(`${remedy ? lack : "ok     "}  ${subject.padEnd(width)}  ${detail}`);
    for (const line of remedy?.split("\n") ?? []) console.log(`           ${line}`);
  }
  if (findings.some(isNeeded)) throw new ReportedError();
}
