import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../package-root.js";

interface Library {
  readonly name: string;
  readonly debianPackage: string;
  readonly archives: readonly string[];
}

/** Linked into the native runtime in whole or in part, so that an artifact needs none of them installed. */
export const LIBRARIES: readonly Library[] = [
  { name: "snappy", debianPackage: "libsnappy-dev", archives: ["libsnappy.a"] },
  { name: "zstd", debianPackage: "libzstd-dev", archives: ["libzstd.a"] },
  { name: "zlib", debianPackage: "zlib1g-dev", archives: ["libz.a"] },
  { name: "lz4", debianPackage: "liblz4-dev", archives: ["liblz4.a"] },
  { name: "brotli", debianPackage: "libbrotli-dev", archives: ["libbrotlidec.a", "libbrotlicommon.a"] },
  { name: "pcre2", debianPackage: "libpcre2-dev", archives: ["libpcre2-8.a", "libpcre2-32.a"] },
];

export const NOTICES_FILE = "THIRD-PARTY-NOTICES.txt";
export const NOTICES_HEADING = "Written by fuseq build. The .node file holds code of the projects below.";

/** Where Debian keeps a library's licence, or else where Fedora and Arch do. */
function licenceFiles(root: string, { name, debianPackage }: Library): string[] {
  const copyright = join(root, "usr/share/doc", debianPackage, "copyright");
  if (existsSync(copyright)) return [copyright];
  const folder = join(root, "usr/share/licenses", name);
  return existsSync(folder) ? readdirSync(folder).map((file) => join(folder, file)) : [];
}

function licenceOf(library: Library, roots: readonly string[]): string {
  const files = roots.map((root) => licenceFiles(root, library)).find((found) => found.length > 0);
  if (files) return files.map((path) => readFileSync(path, "utf8")).join("\n");
  console.error(`The licence of ${library.name} is not installed, so ${NOTICES_FILE} lacks it.`);
  return "Its licence was not installed on the machine that built the runtime. Get it from the project.";
}

/** The text of `NOTICES_FILE`. Each licence comes from the first of the file systems at `roots` that has it. */
export function noticesOf(roots: readonly string[]): string {
  const sections = [
    ["fuseq", readFileSync(packagePath("LICENSE"), "utf8")],
    ...LIBRARIES.map((library) => [library.name, licenceOf(library, roots)]),
  ];
  return `${NOTICES_HEADING}\n${sections.map(([name, text]) => `\n======== ${name} ========\n\n${text!.trim()}\n`).join("")}`;
}
