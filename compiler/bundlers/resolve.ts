import { existsSync } from "node:fs";
import { dirname, isAbsolute, resolve } from "node:path";

const EXTENSIONS = ["ts", "mts", "cts", "js", "mjs", "cjs"];

/** The file that `./sales.query` or `./sales.query.js` means, for bundlers that try no extensions by themselves. */
export function resolveQueryFile(specifier: string, importer: string | undefined): string | undefined {
  const [, stem, kind] = /^(.*\.query)(?:\.([cm]?)js)?$/.exec(specifier) ?? [];
  if (!stem || !importer || !(/^\.\.?\//.test(stem) || isAbsolute(stem))) return undefined;
  const extensions = kind === undefined ? EXTENSIONS : [`${kind}js`, `${kind}ts`];
  return extensions.map((extension) => resolve(dirname(importer), `${stem}.${extension}`)).find(existsSync);
}
