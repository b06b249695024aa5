import { realpathSync } from "node:fs";
import { DiagnosticsError } from "../../diagnostics/error.js";
import type { Dependencies } from "../../driver/dependencies.js";
import { Build } from "../build.js";
import { ModuleLoader } from "./modules.js";
import { syntaxCheckedProgram } from "./program.js";

/** Runs a module afresh, without checking its types, and gives its exports. */
export async function runModule(
  file: string,
  cwd: string,
  dependencies: Dependencies | undefined,
): Promise<Record<string, unknown>> {
  const build = new Build(realpathSync(cwd), dependencies);
  const path = realpathSync(file);
  const program = syntaxCheckedProgram(build, path);
  try {
    if (build.diagnostics.length === 0) return (await new ModuleLoader(build, program).moduleAt(path)).exports;
  } catch (thrown) {
    build.reportThrown(thrown, build.spanAt(program.getSourceFile(path)!, 0, 1));
  }
  throw new DiagnosticsError(build.diagnostics);
}
