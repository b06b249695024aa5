import { linkAddon } from "../../codegen-cpu/object.js";
import type { Platform } from "../../runtime/contract/manifest.js";
import type { Cache } from "./cache.js";
import type { Compiled } from "./compile.js";
import { digest } from "./files.js";

/** One addon with the code of several builds, which then share its threads and memory. None may have C plugins. */
export async function linkTogether(parts: readonly Compiled[], cache: Cache): Promise<{ path: string; hash: string }> {
  const sorted = parts.map(({ addon }) => addon).sort((a, b) => a.hash.localeCompare(b.hash));
  const hash = digest(sorted.map((addon) => addon.hash));
  const platform = parts[0]!.manifest.platform as Platform;
  const objects = [...new Set(sorted.flatMap((addon) => addon.objects))];
  const { path } = await cache.obtain(`${hash}.node`, (output) => linkAddon(objects, output, platform));
  return { path, hash };
}
