import { readFile, stat } from 'node:fs/promises';
import {
  parseFileNamePattern,
  readMediaConf,
  type FileNamePattern,
  type MediaConf,
  type MediaKind,
} from '#task-file';
import { timerMs, WrongParameters } from '../commands/invocation.ts';
import { bare } from '../node/system-errors.ts';

const MAX_CONF_BYTES = 64 * 1024;
const DEFAULT_FILE_NAME = '%Y%M%D_%h%m%s';

export type StreamNumber = 1 | 2;

interface SharedConf {
  name: string;
  stream: StreamNumber;
  fileName: FileNamePattern;
  folder: string;
  timeoutMs: number;
}

export interface SnapshotConf extends SharedConf {
  before: number;
  after: number;
}

export interface ClipConf extends SharedConf {
  video: boolean;
  audio: boolean;
  lengthMs: number;
  maxBytes: number;
  preEventMs: number;
}

/** Refuses what the checker reports as an error. */
export async function loadConf(path: string, kind: MediaKind): Promise<MediaConf> {
  let bytes: Buffer;
  try {
    const file = await stat(path);
    if (!file.isFile() || file.size > MAX_CONF_BYTES) throw new Error('it is no conf file');
    bytes = await readFile(path);
  } catch (error) {
    throw new WrongParameters(`Cannot read ${path}: ${bare(error).message}.`);
  }
  const { conf, findings } = readMediaConf(bytes, kind);
  const error = findings.find(({ severity }) => severity === 'error');
  if (error)
    throw new WrongParameters(`${path} line ${error.line}: ${error.message} ${error.cure ?? ''}`.trim());
  return conf;
}

function sharedConf({ kind, values }: MediaConf, defaultTimeout: number): SharedConf {
  const fileName = parseFileNamePattern(values.FILE_NAME ?? DEFAULT_FILE_NAME, kind);
  if ('mistake' in fileName) throw new WrongParameters(`FILE_NAME is not valid: ${fileName.mistake}.`);
  return {
    name: values.INSTANCE_NAME ?? '',
    stream: values.STREAM_SOURCE === '2' ? 2 : 1,
    fileName,
    folder: values.LOCATION ?? '',
    timeoutMs: timerMs(Math.min(Number(values.TIME_OUT ?? defaultTimeout), 86_400)),
  };
}

/** Guide §6.1. */
export function snapshotConf(conf: MediaConf): SnapshotConf {
  const after = Number(conf.values.POS_TRIG_NUM ?? 0);
  return { ...sharedConf(conf, after * 2 + 5), before: Number(conf.values.PRE_TRIG_NUM ?? 0), after };
}

/** Guide §6.2. `APP_NAME` has no effect that the guide tells of. */
export function clipConf(conf: MediaConf): ClipConf {
  const { values } = conf;
  const seconds = Number(values.CLIP_LENGTH ?? 5);
  const [video, audio] = [values.VIDEO_ENABLE !== '0', values.AUDIO_ENABLE === '1'];
  if (!video && !audio) throw new WrongParameters('The conf enables neither video nor audio.');
  return {
    ...sharedConf(conf, seconds + 5),
    video,
    audio,
    lengthMs: seconds * 1000,
    maxBytes: Number(values.MAX_FILE_SIZE ?? Infinity) * 1024,
    preEventMs: Math.min(Number(values.PRE_EVENT_TIME ?? 0), seconds) * 1000,
  };
}
