// What the cache must know of the compiler itself. A process keeps the code that it loaded, so it hashes each part once.
import { readFileSync } from "node:fs";
import { packagePath } from "../package-root.js";
import { digest, readModules } from "./files.js";

const hashes = new Map<string, string>();

/** A hash of these modules and folders of the built package. */
export function hashOfOwnCode(...paths: string[]): string {
  for (const path of paths.filter((each) => !hashes.has(each))) {
    const whole = packagePath("dist", path);
    hashes.set(path, digest(path.endsWith(".js") ? [readFileSync(whole)] : [...readModules(whole)].flat()));
  }
  return digest(paths.map((path) => hashes.get(path)!));
}

export function compilerVersion(): string {
  return (JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string }).version;
}
