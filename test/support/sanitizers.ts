// With FUSEQ_SANITIZE, every artifact links a native runtime that was built with that sanitizer.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const SANITIZERS = {
  address: {
    flags: ["-O0", "-g1", "-fsanitize=address,undefined"],
    libraries: ["libasan.so", "libubsan.so"],
  },
  thread: { flags: ["-Og", "-g1", "-fsanitize=thread"], libraries: ["libtsan.so"] },
};

/** These order their threads by atomics that ThreadSanitizer cannot see, as they were built without it. */
const FOREIGN_CODE = ["libduckdb.so", "duckdb.node", "libLLVM"];

/** So does Node, which cannot be named like those. A race counts if the runtime is in any of its stacks. */
const isFinding = (report) =>
  report.includes("WARNING: ThreadSanitizer")
    ? report.includes("fuseq::")
    : /ERROR|FATAL|ThreadSanitizer: (?!reported)|runtime error/.test(report);

export const sanitizer = process.env.FUSEQ_SANITIZE;

const folder = fileURLToPath(new URL(`../../.build/sanitized/${sanitizer}`, import.meta.url));

export const sanitizedRuntime = sanitizer && join(folder, "runtime.o");

/** The LD_PRELOAD of a Node that loads such a runtime. A sanitizer looks for C++'s `throw` as it starts. */
export function preloadFor(name) {
  const pathOf = (library) => execFileSync("g++", [`-print-file-name=${library}`], { encoding: "utf8" }).trim();
  return [...SANITIZERS[name].libraries, "libstdc++.so"].map(pathOf).join(" ");
}

/** Builds the runtime, and has the processes that start from now on load the sanitizer. Gives a check of its reports. */
export async function startSanitizing() {
  if (!Object.hasOwn(SANITIZERS, sanitizer)) throw new Error(`The sanitizer is "address" or "thread".`);
  const { buildNative } = await import("../../scripts/build-native.js");
  await buildNative(sanitizedRuntime, SANITIZERS[sanitizer].flags, new RegExp(process.env.FUSEQ_SANITIZE_ONLY ?? "."));
  // Reports go to files, as a test may hide what its child prints, or expect it to fail.
  const reports = join(folder, `reports-${process.pid}`);
  mkdirSync(reports);
  const suppressions = join(folder, "suppressions.txt");
  writeFileSync(suppressions, FOREIGN_CODE.map((name) => `called_from_lib:${name}\n`).join(""));
  const common = `log_path=${reports}/report:allocator_may_return_null=1`;
  Object.assign(process.env, {
    LD_PRELOAD: preloadFor(sanitizer),
    ASAN_OPTIONS: `${common}:detect_leaks=0:alloc_dealloc_mismatch=0:quarantine_size_mb=64:malloc_context_size=6`,
    UBSAN_OPTIONS: `${common}:print_stacktrace=1`,
    TSAN_OPTIONS: `${common}:suppressions=${suppressions}:exitcode=0:report_thread_leaks=0:die_after_fork=0:atexit_sleep_ms=0`,
  });
  return () => {
    const texts = readdirSync(reports).map((name) => readFileSync(join(reports, name), "utf8"));
    const findings = texts.flatMap((text) => text.split(/^={18}$/m)).filter(isFinding);
    if (findings.length === 0) rmSync(reports, { recursive: true });
    else process.exitCode = 1;
    console.error(
      findings.length === 0 ? "The sanitizer found nothing." : `${findings.join("\n")}\nKept in ${reports}`,
    );
  };
}
