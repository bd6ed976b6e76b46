import { describe, expect, test } from 'vitest';
import { ClipBuffer } from './clip-buffer.ts';
import { likelyCodecs, readerArguments, withoutSecrets } from './ffmpeg-arguments.ts';
import { MOTION_GRID, MotionDetector } from './motion.ts';
import { pictureSplitter } from './picture-splitter.ts';
import { FrameSplitter, PIDS, type Frame } from './transport-stream.ts';

/** Ten frames a second, of 1,000 bytes in a file, with a key frame every two seconds. */
function feed(buffer: ClipBuffer, fromMs: number, untilMs: number) {
  for (let ms = fromMs; ms < untilMs; ms += 100)
    buffer.add({ track: 'video', ms, isKey: ms % 2000 === 0, size: 968, packets: Buffer.alloc(1000) });
  return buffer;
}

describe('a clip', () => {
  const limits = { lengthMs: 5000, maxBytes: Infinity };

  test('begins the pre-event time before its trigger, whatever the key frames', () => {
    const buffer = feed(new ClipBuffer('video'), 500, 9600);
    const fromMs = buffer.startBefore(2000, limits);
    expect(feed(buffer, 9600, 12_500).cut(fromMs, limits, false)).toBeNull();
    const cut = feed(buffer, 12_500, 12_600).cut(fromMs, limits, false)!;
    expect([cut.frames[0]!.ms, cut.hiddenMs, cut.frames.at(-1)!.ms, cut.nextMs]).toEqual([
      6000, 1500, 12_400, 12_500,
    ]);
  });

  test('has its full length when the trigger came before any video', () => {
    const buffer = new ClipBuffer('video');
    const fromMs = buffer.startBefore(2000, limits);
    expect(feed(buffer, 1500, 9000).cut(fromMs, limits, false)).toMatchObject({ hiddenMs: 0, nextMs: 7000 });
  });

  test('gives up pre-event time rather than the event to its size limit', () => {
    const small = { lengthMs: 20_000, maxBytes: 50_000 };
    const buffer = feed(new ClipBuffer('video'), 0, 9000);
    const fromMs = buffer.startBefore(8000, small);
    const { frames } = feed(buffer, 9000, 20_000).cut(fromMs, small, false)!;
    expect([frames[0]!.ms, frames.length]).toEqual([6000, 47]);
  });

  test('begins at the next key frame if its size would be reached before the trigger', () => {
    const tiny = { lengthMs: 5000, maxBytes: 10_000 };
    const buffer = feed(new ClipBuffer('video'), 0, 1500);
    const fromMs = buffer.startBefore(1000, tiny);
    expect(feed(buffer, 1500, 3000).cut(fromMs, tiny, false)!.frames[0]!.ms).toBe(2000);
  });

  test('moves on to the next key frame if the size limit is below their distance', () => {
    const tiny = { lengthMs: 5000, maxBytes: 10_000 };
    const buffer = feed(new ClipBuffer('video'), 0, 3000);
    const cut = buffer.cut(-Infinity, tiny, false)!;
    buffer.continueAfter(cut);
    expect([cut.losesFrames, buffer.cut(cut.nextMs, tiny, false)!.frames[0]!.ms]).toEqual([true, 2000]);
  });

  test('is buffered within a bound, even if no key frame comes', () => {
    const buffer = feed(new ClipBuffer('video'), 0, 7000);
    buffer.keepWithin(35_000);
    expect(buffer.heldBytes).toBe(30_000);
    buffer.keepWithin(5000);
    expect(feed(buffer, 7000, 8000).heldBytes).toBe(0);
  });
});

test("frames keep their order when the stream's 33-bit clock comes round", () => {
  const packet = (ticks: number) => {
    const bytes = Buffer.alloc(188);
    bytes.set([0x47, 0x40 | (PIDS.video >> 8), 0, 0x30, 1, 0x40, 0, 0, 1, 0xe0, 0, 0, 0x80, 0x80, 5]);
    bytes[15] = 0x21 | (Math.floor(ticks / 2 ** 30) << 1);
    bytes.writeUInt16BE(((Math.floor(ticks / 2 ** 15) % 2 ** 15) << 1) | 1, 16);
    bytes.writeUInt16BE(((ticks % 2 ** 15) << 1) | 1, 18);
    return bytes;
  };
  const frames: Frame[] = [];
  const splitter = new FrameSplitter((frame) => frames.push(frame));
  for (const byte of Buffer.concat([2 ** 33 - 9000, 0, 9000, 18_000].map(packet)))
    splitter.add(Buffer.of(byte));
  expect(frames.map(({ ms }) => Math.round(ms - frames[0]!.ms))).toEqual([0, 100, 200]);
  expect(frames[0]).toMatchObject({ isKey: true, size: 168 });
});

test.each([1, 7, 1000])('pictures are found in pieces of %i bytes', (step) => {
  const part = (text: string) =>
    `Content-type: image/jpeg\r\nContent-length: ${text.length}\r\n\r\n${text}\r\n--ffmpeg\r\n`;
  const bytes = Buffer.from(`--ffmpeg\r\n${part('Content-length: 1\r\n\r\n')}${part('two')}`);
  const pictures: string[] = [];
  const add = pictureSplitter((picture) => pictures.push(picture.toString()));
  for (let at = 0; at < bytes.length; at += step) add(bytes.subarray(at, at + step));
  expect(pictures).toEqual(['Content-length: 1\r\n\r\n', 'two']);
});

test('motion needs enough change inside its window, and ends after a calm or a gap', () => {
  const changes: string[] = [];
  const windows = [{ height: 50, percent: 10 }, { y: 50 }];
  const detector = new MotionDetector({ windows, holdSeconds: 0.5 }, (id, moving) =>
    changes.push(`${id} ${moving}`),
  );
  const see = (rows: number, grey: number) => {
    detector.see(
      new Uint8Array(MOTION_GRID.width * MOTION_GRID.height).fill(grey, 0, rows * MOTION_GRID.width),
    );
    return changes.splice(0).join();
  };
  expect([
    see(0, 0),
    see(48, 10),
    see(2, 200),
    see(12, 100),
    see(12, 100),
    see(12, 100),
    see(48, 255),
  ]).toEqual([...['', '', '', '0 true', '', '0 false'], '0 true,1 true']);
  detector.gap();
  expect(see(0, 0)).toBe('0 false,1 false');
});

test('a stream is copied where it can be, and a device is read as V4L2', () => {
  const command = (url: string, video?: string) => {
    const codecs = { ...likelyCodecs({ url }), ...(video && { video }) };
    return readerArguments({
      stream: { url },
      codecs,
      products: new Set(['clips']),
      hasX264: false,
      patient: false,
    }).join(' ');
  };
  expect(command('rtsp://127.0.0.1/a', 'hevc')).toContain('-c:v copy');
  expect(command('/dev/video0')).toMatch(/-f v4l2 -i \/dev\/video0 .*-c:v mpeg4/);
});

test.each([
  [{ url: 'rtsp://a:s3cret@127.0.0.1/live' }, 'rtsp://a:s3cret@127.0.0.1/live: 401', 'rtsp://127.0.0.1: 401'],
  [
    { url: 'http://127.0.0.1/v?pwd=two words' },
    'http://127.0.0.1/v?pwd=two words: 404',
    'http://127.0.0.1: 404',
  ],
  [{ url: 'rtsp://127.0.0.1/', password: 'p@ss' }, 'p@ss or p%40ss is refused', '*** or *** is refused'],
])("ffmpeg's words lose the passwords of %j", (stream, said, shown) =>
  expect(withoutSecrets(said, stream)).toBe(shown),
);
