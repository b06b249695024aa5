import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { findLibdevice, LIBDEVICE_REMEDY } from "../../codegen-gpu/library/libdevice.js";
import { TOOLS } from "../../ir/llvm/toolchain.js";
import { loadBindings } from "../../ir/llvm/bindings.js";
import { HOST_PLATFORM, PLATFORM_NAMES, type Platform } from "../../runtime/contract/manifest.js";
import { thisPlatform } from "../../runtime/execution/platform.js";
import { findCrossTools, RUNTIME_OBJECT } from "./native-runtime.js";

export interface Finding {
  readonly subject: string;
  /** What was found, or what is wrong. */
  readonly detail: string;
  /** Present only if something is wrong. */
  readonly remedy?: string;
  /** Most builds do without it. */
  readonly isOptional?: boolean;
}

const LEAST_NODE = [20, 19] as const;

function examineNode(): Finding {
  const [major, minor] = process.versions.node.split(".").map(Number) as [number, number];
  const isRecent = major > LEAST_NODE[0] || (major === LEAST_NODE[0] && minor >= LEAST_NODE[1]);
  return {
    subject: "Node",
    detail: process.version,
    ...(!isRecent && { remedy: `Install Node ${LEAST_NODE.join(".")} or later.` }),
  };
}

function examinePlatform(): Finding {
  const detail = thisPlatform();
  return {
    subject: "platform",
    detail,
    ...(detail !== HOST_PLATFORM && {
      remedy: `Build and run on ${HOST_PLATFORM} with glibc, in a container if need be.`,
    }),
  };
}

function examineTool({ command, debianPackage }: (typeof TOOLS)[keyof typeof TOOLS]): Finding {
  const { status, stdout } = spawnSync(command, ["--version"], { encoding: "utf8" });
  if (status === 0) return { subject: command, detail: stdout.trim().split("\n")[0]! };
  return { subject: command, detail: "not found on PATH", remedy: `sudo apt-get install ${debianPackage}` };
}

function examineBindings(): Finding {
  try {
    return { subject: "llvm-bindings", detail: `built for LLVM ${loadBindings().config.LLVM_VERSION_STRING}` };
  } catch {
    return {
      subject: "llvm-bindings",
      detail: "its addon is not built; npm may have skipped its install script",
      remedy:
        "sudo apt-get install cmake g++ llvm-14-dev make zlib1g-dev && npm rebuild llvm-bindings\nIf npm skips the script, first run: npm install-scripts approve llvm-bindings",
    };
  }
}

function examineRuntime(): Finding {
  const subject = "native runtime";
  if (existsSync(RUNTIME_OBJECT)) return { subject, detail: "present" };
  return {
    subject,
    detail: "missing from the package",
    remedy: 'Install fuseq again, or in a clone of it run "npm run build".',
  };
}

function examineArrow(cwd: string): Finding {
  const subject = "apache-arrow";
  try {
    createRequire(join(cwd, "index.js")).resolve(subject);
    return { subject, detail: "installed" };
  } catch {
    return { subject, detail: "not found from this folder, and artifacts need it", remedy: "npm install apache-arrow" };
  }
}

function examineLibdevice(): Finding {
  const [subject, path] = ["libdevice", findLibdevice()];
  if (path) return { subject, detail: path };
  const detail = "not found; only functions such as Math.exp need it, with --target cuda";
  return { subject, detail, remedy: LIBDEVICE_REMEDY, isOptional: true };
}

async function examineCrossTools(platform: Platform): Promise<Finding> {
  const [subject, { lack }] = [`--platform ${platform}`, await findCrossTools(platform)];
  return lack
    ? { subject, ...lack, isOptional: true }
    : { subject, detail: "its compiler and libraries are installed" };
}

/** Checks all that building and running a query needs. */
export async function examine(cwd: string): Promise<Finding[]> {
  const others = PLATFORM_NAMES.filter((platform) => platform !== HOST_PLATFORM);
  return [
    examineNode(),
    examinePlatform(),
    ...Object.values(TOOLS).map(examineTool),
    examineBindings(),
    examineRuntime(),
    examineArrow(cwd),
    examineLibdevice(),
    ...(await Promise.all(others.map(examineCrossTools))),
  ];
}
