import { readdirSync, readFileSync } from "node:fs";
import { packagePath } from "../../compiler/package-root.js";

const FENCED = /^( *)(`{3,}|~{3,})(\w*).*\n([^]*?)^\1\2$/gm;

function pageOf(path) {
  const text = readFileSync(packagePath(path), "utf8");
  const blocks = [...text.matchAll(FENCED)].map((match) => ({
    language: match[3] || "text",
    code: match[4].replace(new RegExp(`^${match[1]}`, "gm"), ""),
    line: text.slice(0, match.index).split("\n").length,
  }));
  return { path, blocks, prose: text.replace(FENCED, "") };
}

const docs = readdirSync(packagePath("docs")).filter((name) => name.endsWith(".md"));

/** The manual: each page with its fenced blocks, and its text without them. */
export const PAGES = ["README.md", ...docs.map((name) => `docs/${name}`)].map(pageOf);

export const BENCH_PAGE = pageOf("bench/README.md");
