import type { StreamSettings } from '#contracts/agent';
import { hideSecrets } from '../core/masking.ts';
import { MOTION_GRID, MOTION_FRAMES_PER_SECOND } from './motion.ts';
import { PIDS } from './transport-stream.ts';

/** What one ffmpeg makes of a stream, on descriptors 3, 4, 5 and 6. `presence` only shows that it is there. */
export const PRODUCTS = ['clips', 'pictures', 'motion', 'presence'] as const;
export type Product = (typeof PRODUCTS)[number];

/** By ffmpeg's names. */
export interface Codecs {
  video: string;
  audio: string;
}

export interface Reading {
  stream: StreamSettings;
  products: ReadonlySet<Product>;
  codecs: Codecs;
  hasX264: boolean;
  /** Look for longer at what the stream holds: some tell their picture size only with a key frame. */
  patient: boolean;
}

const words = (text: string): string[] => text.split(' ');

/** Most cameras send this, and ffmpeg soon tells if one does not. */
export function likelyCodecs({ url }: StreamSettings): Codecs {
  return { video: url.startsWith('/') ? 'rawvideo' : 'h264', audio: 'aac' };
}

function inputArguments({ stream, codecs, patient }: Reading): string[] {
  const { url, username, password = '', inputOptions = [] } = stream;
  if (url.startsWith('/')) return ['-f', 'v4l2', ...inputOptions, '-i', url];
  const login = username ? `${encodeURIComponent(username)}:${encodeURIComponent(password)}@` : undefined;
  const address = url.replace(/^(\w+:\/\/)([^/]*@)?/, (_, scheme: string, written: string | undefined) =>
    [scheme.toLowerCase(), login ?? written].join(''),
  );
  const isRtsp = address.startsWith('rtsp');
  return [
    ...words(`-analyzeduration ${patient ? 8_000_000 : 1_500_000} -fpsprobesize 2`),
    ...(isRtsp ? words('-rtsp_transport tcp') : []),
    // JPEGs over HTTP carry no times, and ffmpeg would take them for 25 a second.
    ...(!isRtsp && codecs.video === 'mjpeg' ? words('-use_wallclock_as_timestamps 1') : []),
    // Threads that each take a frame would hold pictures back.
    ...words('-thread_type slice'),
    ...inputOptions,
    ...['-i', address],
  ];
}

function clipArguments({ codecs, hasX264 }: Reading): string {
  const encoder = hasX264 ? 'libx264 -preset ultrafast -tune zerolatency' : 'mpeg4 -q:v 5';
  const everySecond = 'expr:if(isnan(prev_forced_t),1,gte(t,prev_forced_t+1))';
  const video = ['h264', 'hevc'].includes(codecs.video)
    ? 'copy'
    : `${encoder} -vf scale=trunc(iw/2)*2:trunc(ih/2)*2,format=yuv420p -force_key_frames ${everySecond}`;
  const audio = ['none', 'unknown'].includes(codecs.audio)
    ? '-an'
    : `-map 0:a:0? -c:a ${codecs.audio === 'aac' ? 'copy' : 'aac'}`;
  const ids = `-streamid 0:${PIDS.video} -streamid 1:${PIDS.audio} -mpegts_pmt_start_pid ${PIDS.programMap}`;
  return `-c:v ${video} ${audio} ${ids} -max_interleave_delta 500000 -pes_payload_size 0 -f mpegts`;
}

/** One connection serves every product: cameras allow few, and a V4L2 device only one. */
export function readerArguments(reading: Reading): string[] {
  const { width, height } = MOTION_GRID;
  const outputs: Record<Product, string> = {
    clips: clipArguments(reading),
    pictures: '-vf fps=1:round=up,format=yuvj420p -c:v mjpeg -q:v 4 -threads 1 -f mpjpeg',
    motion: `-vf fps=${MOTION_FRAMES_PER_SECOND},scale=${width}:${height}:flags=area,format=gray -threads 1 -f rawvideo`,
    presence: '-c:v copy -f framecrc',
  };
  return [
    ...words('-nostdin -hide_banner -nostats -loglevel level+info'),
    ...inputArguments(reading),
    ...PRODUCTS.flatMap((product, index) =>
      reading.products.has(product)
        ? words(`-map 0:v:0 ${outputs[product]} -flush_packets 1 pipe:${index + 3}`)
        : [],
    ),
  ];
}

/** A clip that is copied must begin with a key frame. What lies before its real start is hidden by an edit list. */
export function clipFileArguments(
  clip: { video: string | null; audio: boolean; hiddenMs: number },
  path: string,
): string[] {
  return [
    ...words('-nostdin -hide_banner -loglevel level+error -f mpegts -i pipe:0 -c copy'),
    ...(clip.video === null ? ['-vn'] : clip.video === 'hevc' ? words('-tag:v hvc1') : []),
    ...(clip.audio ? [] : ['-an']),
    ...(clip.hiddenMs > 0 ? ['-output_ts_offset', (-clip.hiddenMs / 1000).toFixed(6)] : []),
    ...words('-movflags +faststart -f mp4 -y'),
    `file:${path}`,
  ];
}

/** ffmpeg quotes the address, and cameras take passwords in its login, its path and its query alike. */
export function withoutSecrets(text: string, { url, password }: StreamSettings): string {
  const [, scheme = '', written, host = '', rest = ''] =
    /^(\w+:\/\/)(?:[^/:]*(?::([^/]*))?@)?([^/?]*)(.*)/s.exec(url) ?? [];
  const shortened = (rest.length > 1 ? text.replaceAll(rest, '') : text).replace(
    /\w+:\/\/\S*[^\s:]/g,
    () => scheme + host,
  );
  return hideSecrets(shortened, [password, password && encodeURIComponent(password), written]);
}
