import type { Report } from '../findings.ts';
import { baseName } from '../language/limits.ts';
import type { MediaConf } from '../media/conf.ts';
import type { Command } from './command.ts';
import type { FileKind } from './file-kind.ts';

export interface FileToCheck {
  path: string;
  bytes: Uint8Array;
  /** One of the camera's own task files: it counts towards the sum of `maxprocess`, and gets no findings. */
  foreign?: boolean;
  /** Overrides `fileKind`. */
  kind?: FileKind;
}

/** One of the files that are checked together, with what has been learnt of it. */
export interface Member extends FileToCheck {
  kind: FileKind;
  report?: Report;
  commands: Command[];
  conf?: MediaConf;
}

/** Finds the file that a path on the camera means: of those with its base name, the one that shares most folders. */
export function memberFinder(members: readonly Member[]): (cameraPath: string) => Member | undefined {
  const byName = new Map<string, Member[]>();
  for (const member of members.filter(({ kind }) => kind !== 'task')) {
    const name = baseName(member.path);
    byName.set(name, [...(byName.get(name) ?? []), member]);
  }
  return (cameraPath) => {
    const namesakes = cameraPath.startsWith('/mnt/') ? byName.get(baseName(cameraPath)) : undefined;
    return namesakes?.reduce((best, member) =>
      closeness(member.path, cameraPath) > closeness(best.path, cameraPath) ? member : best,
    );
  };
}

function closeness(path: string, cameraPath: string): number {
  const ours = path.split(/[/\\]/).reverse();
  const theirs = cameraPath.split('/').reverse();
  const shared = ours.findIndex((segment, index) => segment !== theirs[index]);
  // Among equals, the shallower path.
  return (shared < 0 ? ours.length : shared) * 1000 - ours.length;
}
