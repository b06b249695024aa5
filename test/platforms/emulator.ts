import { packagePath } from "../../compiler/package-root.js";

export const QEMU = "qemu-aarch64";

/** Its arguments before a program. An old CPU shows that no later instruction is needed. */
export const QEMU_FLAGS = ["-L", "/usr/aarch64-linux-gnu", "-cpu", "cortex-a57"];

/** Put there by scripts/setup-arm64.sh. */
export const ARM_NODE = packagePath(".build", "arm64", "node");
