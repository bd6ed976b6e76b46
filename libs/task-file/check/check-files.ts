import type { Finding } from '../findings.ts';
import { analyseTaskFile } from '../read/task-file.ts';
import { childElements } from '../xml/nodes.ts';
import { fileKind } from './file-kind.ts';
import { checkSlotSum, type SlotClaim } from './slots.ts';

export interface CheckOptions {
  supportedVersion?: string;
  capabilities?: { di?: number; do?: number; motion?: number; pir?: number; vi?: number; videoIn?: number };
}

export function checkFiles(
  files: readonly { path: string; bytes: Uint8Array; foreign?: boolean }[],
  options: CheckOptions = {},
): { path: string; findings: Finding[] }[] {
  const claims: SlotClaim[] = [];
  const reports = files.map(({ path, bytes, foreign }) => {
    if (!foreign && fileKind(path, bytes) !== 'task') return undefined;
    const { report, fatal, tree } = analyseTaskFile(bytes, options);
    if (tree && !fatal) {
      const at = childElements(tree.root, 'maxprocess')[0] ?? tree.root.tag;
      claims.push({ path, slots: tree.file.maxProcess, ...(!foreign && { place: { report, at } }) });
    }
    return foreign ? undefined : report;
  });
  checkSlotSum(claims);
  return files.map(({ path }, index) => ({ path, findings: reports[index]?.sorted() ?? [] }));
}
