import type { TableSpec } from "../contract/manifest.js";
import type { Addon } from "../execution/addon.js";
import type { OpenBytes } from "./bytes.js";
import type { FileFormat } from "./file-format.js";
import { formatOf } from "./formats.js";
import { explain, locate, type Location, openLocation } from "./locations.js";
import type { SourceOptions } from "./options.js";
import { partitionTexts } from "./partitions.js";
import { asOpenFile } from "./read-file.js";
import { Resources } from "./resources.js";

type Inspection = Awaited<ReturnType<FileFormat["inspect"]>>;

/** The files of one table in one run. They are listed once, so that every scan of it reads the same ones. */
export class FileSet {
  private listing: Promise<Location[]> | undefined;
  private inspection: Promise<Inspection | undefined> | undefined;
  private kept: { readonly location: Location; readonly opened: OpenBytes } | undefined;
  private readonly resources = new Resources();

  constructor(
    private readonly paths: readonly unknown[],
    private readonly table: TableSpec,
    private readonly options: SourceOptions,
    private readonly addon: Addon,
    private readonly signal: AbortSignal | undefined,
  ) {}

  list(): Promise<Location[]> {
    return (this.listing ??= locate(this.paths, this.table.name, this.signal));
  }

  /** A guess from the first file. What is wrong with the files is left for reading them to tell. */
  async countRows(): Promise<number | undefined> {
    const first = await this.inspect().catch(() => undefined);
    return first && first.rows * (await this.list()).length;
  }

  async hasPipe(): Promise<boolean> {
    return (await this.list().catch(() => [])).some(({ isPipe }) => isPipe);
  }

  /** The declared columns that a file's path gives. Unless `hive` is set, one that the first file has is not among them. */
  async partitionOf({ name }: Location): Promise<Map<string, string | null>> {
    const { hive } = this.options;
    const declared = [...(hive === false ? [] : partitionTexts(name))].filter(([key]) =>
      this.table.columns.some((column) => column.name === key),
    );
    const stored = declared.length > 0 && hive === undefined ? (await this.inspect())?.names : undefined;
    return new Map(declared.filter(([key]) => !stored?.includes(key)));
  }

  /** A local file that was inspected stays open until the set is closed, so that its scans need not open it again. */
  alreadyOpen(location: Location): OpenBytes | undefined {
    return this.kept?.location === location ? this.kept.opened : undefined;
  }

  close(): Promise<void> {
    return this.resources.close();
  }

  private inspect(): Promise<Inspection | undefined> {
    return (this.inspection ??= this.list().then(async ([first]) => {
      const { options, addon, resources, table } = this;
      if (first!.isPipe) return undefined;
      const own = await resources.add(Promise.resolve(new Resources()));
      try {
        const opened = await own.add(openLocation(first!, options, own));
        if (opened.bytes.descriptor !== undefined) this.kept = { location: first!, opened };
        // Downloading a whole file twice is worth it only to learn which columns it has.
        if (opened.bytes.size === undefined && partitionTexts(first!.name).size === 0) return undefined;
        const file = await asOpenFile(first!.name, opened.bytes, { options, addon }, own);
        if (file.bytes.size === undefined) return undefined;
        return await (await formatOf(file)).inspect(file, table);
      } catch (error) {
        throw explain(error, table.name, first!.name);
      } finally {
        if (!this.kept) resources.release(own);
      }
    }));
  }
}
