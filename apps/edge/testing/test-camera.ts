// A live source for the media tests. Each frame shows its own number, so a file tells when it was shot.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { promisify } from 'node:util';
import { eventually } from '../../../e2e/testing/programs.ts';
import { startRtspRelay } from './rtsp-relay.ts';

export const FRAMES_PER_SECOND = 10;
export const STREAM_LOGIN = { username: 'viewer', password: 'p@ss:w/rd %41' };

const [WIDTH, HEIGHT, BLOCK] = [128, 64, 8];
const BITS = WIDTH / BLOCK;

/** The number is in the top eighth. The lower half holds two scenes, side by side, that flicker on demand. */
function draw(number: number, moving: boolean[]) {
  return Buffer.alloc(WIDTH * HEIGHT).map((_, index) => {
    const [x, y] = [index % WIDTH, Math.floor(index / WIDTH)];
    if (y < BLOCK) return (number >> Math.floor(x / BLOCK)) & 1 ? 255 : 0;
    return y >= HEIGHT / 2 && moving[x < WIDTH / 2 ? 0 : 1] ? (number * 37) % 256 : 128;
  });
}

/** Serves H.264 with G.711 by RTSP, H.264 with AAC in MPEG-TS by HTTP, and JPEGs by HTTP. */
export async function startTestCamera() {
  const rtsp = await startRtspRelay(`${STREAM_LOGIN.username}:${STREAM_LOGIN.password}`);
  // With a key frame every 1.7 s, no clip begins or ends on one by luck.
  const h264 = '-c:v libx264 -preset ultrafast -tune zerolatency -pix_fmt yuv420p -g 17 -threads 1';
  const command = [
    `-loglevel error -probesize 32 -f rawvideo -pix_fmt gray -s ${WIDTH}x${HEIGHT} -r ${FRAMES_PER_SECOND} -i pipe:0`,
    '-f lavfi -i sine=sample_rate=8000:samples_per_frame=400',
    `${h264} -c:a pcm_mulaw -f rtsp -rtsp_transport tcp rtsp://127.0.0.1:${rtsp.port}/live`,
    `${h264} -c:a aac -pes_payload_size 0 -flush_packets 1 -f mpegts pipe:3`,
    '-an -pix_fmt yuvj420p -threads 1 -flush_packets 1 -f mpjpeg pipe:4',
  ];
  const encoder = spawn('ffmpeg', command.join(' ').split(' '), {
    stdio: ['pipe', 'ignore', 'inherit', 'pipe', 'pipe'],
  });
  await once(encoder, 'spawn');
  encoder.stdin!.on('error', () => undefined);

  const viewers = new Map<ServerResponse, { url: string; hasBegun: boolean }>();
  const frozen = new Set<string>();
  for (const [descriptor, extension] of [
    [3, '.ts'],
    [4, '.mjpg'],
  ] as const) {
    encoder.stdio[descriptor]!.on('data', (piece: Buffer) => {
      for (const [response, viewer] of viewers) {
        const start = viewer.hasBegun || extension === '.ts' ? 0 : piece.indexOf('Content-type');
        if (!viewer.url.endsWith(extension) || frozen.has(viewer.url) || start < 0) continue;
        if (!viewer.hasBegun && extension === '.mjpg') response.write('--ffmpeg\r\n');
        viewer.hasBegun = true;
        response.write(piece.subarray(start));
      }
    });
  }
  const web = createServer(({ url = '' }, response) => {
    const type = url.endsWith('.ts') ? 'video/mp2t' : 'multipart/x-mixed-replace;boundary=ffmpeg';
    viewers.set(response.writeHead(200, { 'content-type': type }), { url, hasBegun: false });
    response.on('close', () => viewers.delete(response));
  });
  await once(web.listen(0, '127.0.0.1'), 'listening');

  const moving = [false, false];
  const since = Date.now();
  const frameAt = (epochMs: number) => Math.floor(((epochMs - since) / 1000) * FRAMES_PER_SECOND);
  let drawn = 0;
  const shutter = setInterval(() => {
    while (drawn <= frameAt(Date.now())) encoder.stdin!.write(draw(drawn++, moving));
  }, 1000 / FRAMES_PER_SECOND);
  await eventually(() => rtsp.description || Promise.reject(new Error('ffmpeg publishes nothing')));

  return {
    rtsp,
    rtspStream: { url: `rtsp://127.0.0.1:${rtsp.port}/live`, ...STREAM_LOGIN },
    /** Any name that ends in `.ts` or `.mjpg`. */
    httpStream: (name: string) => ({
      url: `http://127.0.0.1:${(web.address() as AddressInfo).port}/${name}`,
    }),
    viewersOf: (name: string) => [...viewers.values()].filter(({ url }) => url === `/${name}`).length,
    /** Paths whose connections stay open, and get nothing. */
    frozen,
    moving,
    frameAt,
    /** Resolves when so many more seconds have been shot. */
    async shoot(seconds: number) {
      const last = drawn + seconds * FRAMES_PER_SECOND;
      await eventually(() => drawn >= last || Promise.reject(new Error('the camera has stopped')));
    },
    async stop() {
      clearInterval(shutter);
      encoder.kill('SIGKILL');
      web.close().closeAllConnections();
      rtsp.stop();
      await once(encoder, 'close');
    },
  };
}

const run = promisify(execFile);

/** Decodes a picture or a clip as a player would, and reads the number of each frame. Any damage fails. */
export async function frameNumbers(path: string) {
  const options = `-an -vsync passthrough -vf crop=iw:${BLOCK}:0:0,scale=${BITS}:1:flags=area,format=gray -f rawvideo -`;
  const args = ['-loglevel', 'error', '-i', path, ...options.split(' ')];
  const { stdout, stderr } = await run('ffmpeg', args, { encoding: 'buffer' });
  if (stderr.length > 0) throw new Error(`${path} is damaged: ${stderr}`);
  return Array.from({ length: stdout.length / BITS }, (_, frame) =>
    stdout
      .subarray(frame * BITS, (frame + 1) * BITS)
      .reduce((sum, grey, bit) => sum + ((grey >> 7) << bit), 0),
  );
}

export async function probe(path: string) {
  const { stdout } = await run('ffprobe', [
    '-v',
    'error',
    '-of',
    'json',
    '-show_format',
    '-show_streams',
    path,
  ]);
  const { format, streams } = JSON.parse(stdout);
  return {
    seconds: Number(format.duration),
    container: format.format_name as string,
    codecs: streams.map((stream: { codec_name: string }) => stream.codec_name) as string[],
  };
}
