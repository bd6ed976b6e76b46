import { resolve } from 'node:path';
import type { MediaSettings } from '#contracts/agent';
import type { MediaKind } from '#task-file';
import { WrongParameters, type Invocation } from '../commands/invocation.ts';
import { reasonOf } from '../core/log.ts';
import { ClipRecorder } from './clip-recorder.ts';
import { clipConf, loadConf, snapshotConf, type StreamNumber } from './confs.ts';
import { Ffmpeg } from './ffmpeg.ts';
import { SnapshotTaker } from './snapshot-taker.ts';
import { Streams } from './streams.ts';
import type { Surroundings } from './surroundings.ts';

const DEFAULT_BUFFER_MIB = 32;
const MAX_INSTANCES = 16;

type Instance = SnapshotTaker | ClipRecorder;

export type MediaOrder =
  | { kind: 'setup'; on: boolean; stream: StreamNumber; sound: boolean; clips: boolean; pictures: boolean }
  | { kind: MediaKind; action: string; sequential: boolean; confPath: string };

export function mediaOrder(call: Invocation): MediaOrder {
  const action = call.operand('action');
  if (call.name.startsWith('event_media_')) {
    const kind = call.name === 'event_media_clip' ? 'clip' : 'snapshot';
    return { kind, action, sequential: call.operand('mode') === 'seq', confPath: call.operand('conffile') };
  }
  if (!['setup_audio', 'setup_video'].includes(call.name))
    throw new WrongParameters(`The agent does not carry out ${call.name}.`);
  const forClips = call.operand('apply_to_clip') === '1';
  return {
    kind: 'setup',
    on: action === 'start',
    stream: call.operand('stream_no') === '2' ? 2 : 1,
    sound: forClips && call.name === 'setup_audio',
    clips: forClips && call.name === 'setup_video',
    pictures: call.operand('apply_to_snapshot') === '1',
  };
}

/** The media commands of guide §6. */
export class MediaService {
  private readonly ffmpeg: Ffmpeg;
  private readonly streams: Streams | undefined;
  /** By the path of the conf. */
  private readonly instances = new Map<string, Instance>();

  constructor(
    private readonly settings: MediaSettings | undefined,
    private readonly surroundings: Surroundings,
  ) {
    this.ffmpeg = new Ffmpeg(settings?.ffmpeg ?? 'ffmpeg', surroundings);
    const instances = {
      takers: () => [...this.instances.values()].filter((one) => one instanceof SnapshotTaker),
      recorders: () => [...this.instances.values()].filter((one) => one instanceof ClipRecorder),
    };
    this.streams = settings && new Streams(settings, this.ffmpeg, instances, surroundings);
  }

  /** Begins to read the streams that are watched for motion or loss. */
  watch(): void {
    const { motion, streams } = this.settings ?? {};
    if (!motion && !streams?.[1].watch && !streams?.[2]?.watch) return;
    this.usableStreams().then(
      (usable) => usable.update(),
      (error: unknown) => this.surroundings.note('error', `No stream is watched. ${reasonOf(error)}`),
    );
  }

  async execute(call: Invocation, end: AbortSignal): Promise<void> {
    const order = mediaOrder(call);
    if (order.kind === 'setup') {
      const streams = await this.usableStreams();
      if (order.sound) streams.setSound(order.on);
      if (order.clips) streams.setVideo(order.stream, 'clips', order.on);
      if (order.pictures) streams.setVideo(order.stream, 'pictures', order.on);
      return streams.update();
    }
    const path = resolve(this.surroundings.localPath(order.confPath));
    const [key, instance] = await this.find(path, order.kind);
    const streams = await this.usableStreams();
    if (order.action === 'start') {
      if (key !== path) throw new WrongParameters(`The INSTANCE_NAME of ${path} is taken by ${key}.`);
      if (!instance) await this.start(path, order.kind, order.sequential);
      return streams.update();
    }
    if (order.action === 'stop') {
      this.instances.delete(key);
      streams.update();
      return instance?.stop();
    }
    if (!instance) throw new WrongParameters(`The ${order.kind} of ${path} has not been started.`);
    if (instance instanceof ClipRecorder && instance.options.sequential)
      throw new WrongParameters('A sequential recording has no write or wait action.');
    if (order.action !== 'wait') return instance.trigger();
    if (!(await instance.wait(end))) throw new Error(timeoutMessage(instance, streams));
  }

  async close(): Promise<void> {
    await this.streams?.close();
    await Promise.all([...this.instances.values()].map((instance) => instance.stop()));
  }

  private async usableStreams(): Promise<Streams> {
    await this.ffmpeg.assertPresent();
    if (!this.streams)
      throw new Error(`This device has no stream. Add "media.streams" to the agent's config.`);
    return this.streams;
  }

  /** By path first, so that an instance can be stopped whatever has become of its conf. */
  private async find(path: string, kind: MediaKind): Promise<[string, Instance | undefined]> {
    const isOfKind = (one: Instance): boolean => one instanceof ClipRecorder === (kind === 'clip');
    const known = this.instances.get(path);
    if (known && !isOfKind(known)) throw new WrongParameters(`${path} is not the conf of a ${kind}.`);
    if (known) return [path, known];
    const { values } = await loadConf(path, kind);
    const named = [...this.instances].find(
      ([, one]) => isOfKind(one) && one.conf.name === values.INSTANCE_NAME,
    );
    return named ?? [path, undefined];
  }

  private async start(path: string, kind: MediaKind, sequential: boolean): Promise<void> {
    const { ffmpeg, surroundings, instances } = this;
    const conf = await loadConf(path, kind);
    if (instances.has(path)) return;
    if (instances.size >= MAX_INSTANCES)
      throw new Error(`${MAX_INSTANCES} snapshots and clips are running already.`);
    conf.values.LOCATION &&= surroundings.localPath(conf.values.LOCATION);
    const bufferBytes = (this.settings?.bufferMiB ?? DEFAULT_BUFFER_MIB) * 2 ** 20;
    instances.set(
      path,
      kind === 'clip'
        ? new ClipRecorder(clipConf(conf), { sequential, bufferBytes, ffmpeg, surroundings })
        : new SnapshotTaker(snapshotConf(conf), bufferBytes, surroundings),
    );
  }
}

function timeoutMessage(instance: Instance, streams: Streams): string {
  const { name, stream, timeoutMs } = instance.conf;
  const product = instance instanceof SnapshotTaker ? 'pictures' : instance.conf.video ? 'clips' : 'sound';
  const cause =
    streams.hindrance(stream, product) ?? (instance.isTriggered ? '' : 'It has not been triggered.');
  return `${name} was not ready within ${timeoutMs / 1000} s. ${cause}`.trim();
}
