import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT } from '../testing/programs.ts';

const DOCS = join(PROJECT, 'docs');
const INDEX = join(DOCS, 'README.md');
const pages = readdirSync(DOCS, { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.md'))
  .map((path) => join(DOCS, path));

const withoutCodeBlocks = (page: string) => readFileSync(page, 'utf8').replace(/^ *```[^]*?^ *```/gm, '');

/** The links and images of a page that stay inside the project. */
function linksOf(page: string) {
  const text = withoutCodeBlocks(page).replace(/`[^`]*`/g, '');
  return [...text.matchAll(/\]\(([^)\s]+)[^)]*\)/g)]
    .map((match) => match[1]!)
    .filter((target) => !/^[a-z]+:/.test(target))
    .map((target) => {
      const [path, anchor] = target.split('#');
      return { target, anchor, file: path ? resolve(dirname(page), path) : page };
    });
}

/** The anchors that GitHub makes of a page's headings. */
function anchorsOf(page: string) {
  return [...withoutCodeBlocks(page).matchAll(/^#+ (.+)/gm)].map((match) =>
    match[1]!
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

test('every relative link, image and anchor in the manual resolves', () => {
  const broken = [join(PROJECT, 'README.md'), ...pages].flatMap((page) =>
    linksOf(page)
      .filter(({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)))
      .map(({ target }) => `${relative(PROJECT, page)}: ${target}`),
  );
  expect(broken).toEqual([]);
});

test('the index links to every page', () => {
  const linked = new Set([INDEX, ...linksOf(INDEX).map(({ file }) => file)]);
  expect(pages.filter((page) => !linked.has(page))).toEqual([]);
});
