import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { compareNames } from '#contracts/name-order';
import { isSameFile, openFile, type DraftFile } from './draft-files.ts';

const MAX_CHANGED_LINES = 2000;

/** What saving would change, in the shape of the API's diffs. */
export function draftDiff(
  before: readonly DraftFile[],
  after: readonly DraftFile[],
): { path: string; diff: string }[] {
  const paths = new Set([...before, ...after].map(({ path }) => path));
  return [...paths].sort(compareNames).flatMap((path) => {
    const [old, now] = [before, after].map((files) => files.find((file) => file.path === path));
    if (now && isSameFile(old, now)) return [];
    const [from, to] = [old ? path : '/dev/null', now ? path : '/dev/null'];
    const [oldText, newText] = [old ? openFile(old).text : '', now ? openFile(now).text : ''];
    const remark = (text: string): string => `--- ${from}\n+++ ${to}\n${text}\n`;
    if (oldText === null || newText === null) return { path, diff: remark('A binary file.') };
    if (oldText === newText)
      return {
        path,
        diff: remark(old && now ? 'Only the encoding or the line ends differ.' : 'The file is empty.'),
      };
    const options = { context: 2, maxEditLength: MAX_CHANGED_LINES, headerOptions: FILE_HEADERS_ONLY };
    const diff = createTwoFilesPatch(from, to, oldText, newText, undefined, undefined, options);
    return { path, diff: diff ?? remark(`More than ${MAX_CHANGED_LINES} lines differ.`) };
  });
}
