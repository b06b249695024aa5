import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { packagePath } from "../../compiler/package-root.js";
import { BENCH_PAGE, PAGES } from "./pages.js";

const ALL = [...PAGES, BENCH_PAGE];

/** As GitHub makes them. */
function anchorsOf({ prose }) {
  const titles = [...prose.matchAll(/^#+ (.*)$/gm)].map(([, title]) => title.replace(/\]\(.*?\)/g, "").toLowerCase());
  const slugs = titles.map((title) => title.replace(/[^\p{L}\p{N}_ -]/gu, "").replaceAll(" ", "-"));
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((each) => each === slug).length;
    return earlier > 0 ? `${slug}-${earlier}` : slug;
  });
}

function linksOf({ path, prose }) {
  const targets = [...prose.replace(/(`+).*?\1/g, "").matchAll(/\]\(([^)\s]+)\)/g)].map(([, target]) => target);
  return targets
    .filter((target) => !/^\w+:/.test(target))
    .map((target) => {
      const [file, anchor] = target.split("#");
      return { from: path, to: file ? join(dirname(path), file) : path, anchor };
    });
}

it("every relative link leads to a file, and every anchor to a heading", () => {
  const links = ALL.flatMap(linksOf);
  expect(links.length).toBeGreaterThan(200);
  const hasAnchor = ({ to, anchor }) => ALL.some((page) => page.path === to && anchorsOf(page).includes(anchor));
  expect(links.filter((link) => !existsSync(packagePath(link.to)) || (link.anchor && !hasAnchor(link)))).toEqual([]);
});

it("the README links to every page", () => {
  const [readme, ...others] = PAGES;
  const linked = linksOf(readme).map(({ to }) => to);
  expect(others.map(({ path }) => path).filter((path) => !linked.includes(path))).toEqual([]);
});

it("every path of the tree that the manual names is there", () => {
  const PATH = /`((?:compiler|ir|codegen-[cg]pu|runtime|test|bench|scripts|examples)\/[\w./-]*)`/g;
  const named = ALL.flatMap(({ prose }) => [...prose.matchAll(PATH)].map(([, path]) => path));
  expect(named.filter((path) => !existsSync(packagePath(path)))).toEqual([]);
});
