import { rmSync } from "node:fs";
import { buildJavaScript } from "../../scripts/build-javascript.js";
import { sanitizer, startSanitizing } from "./sanitizers.js";

/** Brings the JavaScript that the tests import up to date, and gives the run a folder that is removed afterwards. */
export default async function setup(project) {
  buildJavaScript();
  project.onTestsRerun(buildJavaScript);
  process.env.FUSEQ_TEST_RUN = String(process.pid);
  const checkReports = sanitizer ? await startSanitizing() : undefined;
  return () => {
    rmSync(`.build/test/${process.pid}`, { recursive: true, force: true });
    checkReports?.();
  };
}
