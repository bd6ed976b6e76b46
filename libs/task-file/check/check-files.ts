import type { Finding } from '../findings.ts';
import { analyseMediaConf } from '../media/conf.ts';
import { analyseTaskFile, openText } from '../read/task-file.ts';
import { childElements } from '../xml/nodes.ts';
import { memberFinder, type FileToCheck, type Member } from './bundle.ts';
import { fileKind, type FileKind } from './file-kind.ts';
import { checkConfKind, checkInstanceNames, checkMediaSpace, type MediaEstimate } from './media-confs.ts';
import { checkMediaUse, mediaCall } from './media-use.ts';
import type { CheckOptions } from './options.ts';
import { processCommands } from './processes.ts';
import { checkCommand } from './programs.ts';
import { scriptCommands } from './script.ts';
import { checkSlotSum, type SlotClaim } from './slots.ts';
import { checkTaskFile } from './task-file.ts';

export interface Examination {
  files: { path: string; kind: FileKind; findings: Finding[] }[];
  /** The sum of `maxprocess`, as the engine would count it. */
  slots: number;
  media: MediaEstimate;
}

/** Checks files as one camera would hold them. One entry for each file, in order. */
export function checkFiles(
  files: readonly FileToCheck[],
  options: CheckOptions = {},
): { path: string; findings: Finding[] }[] {
  return examineFiles(files, options).files.map(({ path, findings }) => ({ path, findings }));
}

/** `checkFiles`, with the figures behind its findings. */
export function examineFiles(files: readonly FileToCheck[], options: CheckOptions = {}): Examination {
  const members = files.map((file): Member => ({
    ...file,
    kind: file.foreign ? 'task' : (file.kind ?? fileKind(file.path, file.bytes)),
    commands: [],
  }));
  const claims = members
    .filter(({ kind }) => kind === 'task')
    .flatMap((member) => examineTaskFile(member, options) ?? []);
  checkSlotSum(claims);

  const find = memberFinder(members);
  for (const { words } of members.flatMap((member) => member.commands)) {
    // Text that a process runs is a script, even if it has forgotten its #! line.
    const member = find(words[0]?.text ?? '');
    if (member?.kind === 'other' && !member.bytes.includes(0)) member.kind = 'script';
  }
  for (const member of members.filter(({ kind }) => kind === 'script')) {
    member.report = openText(member.bytes);
    if (member.report.errors === 0) member.commands = scriptCommands(member.report);
  }
  const commands = members.flatMap((member) => member.commands);
  for (const command of commands) checkCommand(command, options);

  const uses = commands.flatMap((command) => {
    const call = mediaCall(command);
    const member = find(call?.confPath ?? '');
    return call && member ? [{ call, member }] : [];
  });
  for (const member of members) {
    const usedAs = uses.find((use) => use.member === member)?.call.kind;
    if (member.kind === 'other' && usedAs) member.kind = 'media-conf';
    if (member.kind !== 'media-conf') continue;
    member.report = openText(member.bytes);
    member.conf = analyseMediaConf(member.report, { likely: usedAs });
  }
  for (const { call, member } of uses) checkConfKind(call, member);
  checkInstanceNames(members);
  checkMediaUse(members, find);
  const media = checkMediaSpace(members, options);

  return {
    files: members.map(({ path, kind, report }) => ({ path, kind, findings: report?.sorted() ?? [] })),
    slots: claims.reduce((total, { slots }) => total + slots, 0),
    media,
  };
}

function examineTaskFile(member: Member, options: CheckOptions): SlotClaim | null {
  const { path, bytes, foreign } = member;
  const { report, fatal, tree } = analyseTaskFile(bytes, options);
  if (!foreign) member.report = report;
  if (!tree) return null;
  const claim: SlotClaim = { path, slots: tree.file.maxProcess };
  if (!foreign) {
    checkTaskFile(path, { report, ...tree }, options);
    member.commands = processCommands(report, tree.root);
    claim.place = { report, at: childElements(tree.root, 'maxprocess')[0] ?? tree.root.tag };
  }
  return fatal ? null : claim;
}
