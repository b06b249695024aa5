import { execFileSync } from "node:child_process";
import { packagePath } from "../../compiler/package-root.js";
import { isOnArm } from "../support/device.js";

export const QEMU = "qemu-aarch64";

/** Its arguments before a program. An old CPU shows that no later instruction is needed. */
export const QEMU_FLAGS = ["-L", "/usr/aarch64-linux-gnu", "-cpu", "cortex-a57"];

/** Put there by scripts/setup-arm64.sh. */
export const ARM_NODE = packagePath(".build", "arm64", "node");

/** What a script prints, in a Node that can load this run's artifacts. */
export function printedByNode(args, env = process.env) {
  const [command, ...before] = isOnArm ? [QEMU, ...QEMU_FLAGS, ARM_NODE] : [process.execPath];
  return execFileSync(command, [...before, ...args], { env, encoding: "utf8" });
}
