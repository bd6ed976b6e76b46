import { FILE_START } from '../findings.ts';
import { baseName } from '../language/limits.ts';
import { mediaSpaceKb } from '../media/conf.ts';
import type { Member } from './bundle.ts';
import { commandSpan } from './command.ts';
import type { MediaCall } from './media-use.ts';
import { DEFAULT_MEDIA_SPACE_KB, DEFAULT_SNAPSHOT_KB, type CheckOptions } from './options.ts';

export interface MediaEstimate {
  totalKb: number;
  /** The size that one snapshot is taken to have. */
  snapshotKb: number;
  confs: { path: string; kb: number }[];
}

export function checkInstanceNames(members: readonly Member[]): void {
  const owners = new Map<string, string>();
  for (const { path, conf, report } of members) {
    const name = conf?.values.INSTANCE_NAME;
    if (name === undefined) continue;
    const owner = owners.get(name);
    if (owner === undefined) owners.set(name, path);
    else {
      report?.error(
        'media-duplicate-instance',
        conf?.places.INSTANCE_NAME ?? FILE_START,
        `${baseName(owner)} has the same INSTANCE_NAME.`,
        {
          cure: 'Give each conf a name of its own.',
        },
      );
    }
  }
}

export function checkConfKind({ command, kind, confPath }: MediaCall, { conf }: Member): void {
  if (!conf || conf.kind === kind) return;
  command.report.warning(
    'media-wrong-kind',
    commandSpan(command),
    `${confPath ?? ''} is a ${conf.kind} conf, not a ${kind} conf.`,
    {
      cure: `Name a ${kind} conf, or run event_media_${conf.kind}.`,
    },
  );
}

/** Guide §10.1. */
export function checkMediaSpace(members: readonly Member[], options: CheckOptions): MediaEstimate {
  const { snapshotKb = DEFAULT_SNAPSHOT_KB, mediaSpaceKb: availableKb = DEFAULT_MEDIA_SPACE_KB } = options;
  const shares = members.flatMap(({ path, conf, report }) =>
    conf ? [{ path, conf, report, kb: mediaSpaceKb(conf, snapshotKb) }] : [],
  );
  const totalKb = shares.reduce((total, { kb }) => total + kb, 0);
  const [largest] = [...shares].sort((a, b) => b.kb - a.kb);
  if (largest && totalKb > availableKb) {
    const { MAX_FILE_SIZE, POS_TRIG_NUM, PRE_TRIG_NUM } = largest.conf.places;
    const list = shares.map(({ path, kb }) => `${baseName(path)} ${kb} KB`).join(', ');
    const limit = `${availableKb} KB ${options.mediaSpaceKb === undefined ? 'assumed to be' : 'that are'} free`;
    largest.report?.warning(
      'media-space',
      MAX_FILE_SIZE ?? POS_TRIG_NUM ?? PRE_TRIG_NUM ?? FILE_START,
      `Media needs about ${totalKb} KB (${list}), more than the ${limit}.`,
      {
        cure: `Take fewer snapshots (counted at ${snapshotKb} KB each) or smaller clips. The camera's application page shows its free media space.`,
      },
    );
  }
  return { totalKb, snapshotKb, confs: shares.map(({ path, kb }) => ({ path, kb })) };
}
