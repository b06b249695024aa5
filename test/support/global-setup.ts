import { rmSync } from "node:fs";
import { packagePath } from "../../compiler/package-root.js";

/** Gives each run of the tests a folder of its own, and removes it afterwards. */
export default function setup() {
  process.env.FUSEQ_TEST_RUN = String(process.pid);
  return () => rmSync(packagePath(".build", "test", String(process.pid)), { recursive: true, force: true });
}
