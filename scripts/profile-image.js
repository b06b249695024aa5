// Makes docs/images/profile.png: the page of a profile of TPC-H Q3.
// Usage: node scripts/profile-image.js FOLDER [light|dark], where FOLDER has customer, orders and lineitem as Parquet.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const [data, colorScheme = "light"] = process.argv.slice(2);
if (!data) throw new Error("Name a folder that has TPC-H's tables as Parquet files.");
const root = resolve(import.meta.dirname, "..");
const folder = mkdtempSync(join(tmpdir(), "fuseq-image-"));
const html = join(folder, "q3.html");
const tables = ["customer", "orders", "lineitem"];
const statistics = join(folder, "statistics.json");
const inputs = tables.flatMap((name) => ["--input", `${name}=${resolve(data, `${name}.parquet`)}`]);
const params = ["--param", "segment=BUILDING", "--param", "date=1995-03-15"];

function fuseq(command, ...args) {
  const all = [join(root, "dist/compiler/cli/main.js"), command, "q03.query.ts", ...inputs, ...args];
  execFileSync(process.execPath, all, { cwd: join(root, "bench/tpch"), stdio: "inherit" });
}

const executablePath = process.env.FUSEQ_CHROMIUM ?? "/usr/bin/chromium";
const browser = await chromium.launch({ executablePath, args: ["--disable-lcd-text"] });
try {
  fuseq("stats", "--out", statistics);
  fuseq("profile", ...params, "--stats", statistics, "--html", html);
  const page = await browser.newPage({ viewport: { width: 1600, height: 860 }, colorScheme });
  await page.goto(pathToFileURL(html).href);
  await page.locator("#source .line", { hasText: ".filter(" }).click();
  await page.click("#next");
  await page.screenshot({ path: join(root, "docs/images/profile.png") });
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}
