import { readFileSync } from "node:fs";
import { PLATFORMS } from "../contract/manifest.js";
import { FuseqError } from "../errors.js";

/** They name the C library. Node's diagnostic report does too, but takes far longer. */
function readMappings(): string {
  try {
    return readFileSync("/proc/self/maps", "latin1");
  } catch {
    return "";
  }
}

/** Such as `linux-x64`, which implies glibc, or `linux-arm64-musl`. */
export function thisPlatform(mappings: string = readMappings()): string {
  const isMusl = mappings.includes("/ld-musl-") && !mappings.includes("/libc.so.6");
  return `${process.platform}-${process.arch}${isMusl ? "-musl" : ""}`;
}

/** The loader's own error would be "invalid ELF header", or that a file which is there was not found. */
export function checkPlatform(builtFor: string): void {
  const here = thisPlatform();
  if (here === builtFor) return;
  const remedy = Object.hasOwn(PLATFORMS, here)
    ? `Build it again with --platform ${here}.`
    : "Artifacts need Linux with glibc, such as Debian, on x64 or arm64.";
  throw new FuseqError(
    "FUSEQ_PLATFORM",
    `This artifact was built for ${builtFor}, but this machine is ${here}. ${remedy}`,
  );
}
