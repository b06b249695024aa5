import { ts } from "ts-morph";
import type { Dependencies } from "../../driver/dependencies.js";

/** The declarations of a compiled query file, which TypeScript would take in place of its source. */
const COMPILED_TYPES = /\.d\.query\.ts$/;

/** The file system as the TypeScript compiler sees it during a build. */
export function systemOf(dependencies: Dependencies | undefined): ts.System {
  const noted = (path: string): string => (dependencies?.note(path), path);
  return {
    ...ts.sys,
    readFile: (path) => ts.sys.readFile(noted(path)),
    fileExists: (path) => !COMPILED_TYPES.test(path) && ts.sys.fileExists(noted(path)),
    directoryExists: (path) => ts.sys.directoryExists(noted(path)),
  };
}
