// As much of MPEG-TS (ISO 13818-1) as it takes to cut what ffmpeg writes between two frames.

export const PIDS = { programs: 0, programMap: 0x1000, video: 0x100, audio: 0x101 };

const PACKET_BYTES = 188;
const SYNC_BYTE = 0x47;
const TICKS_PER_MS = 90;
/** The clock has 33 bits, and comes round every 26.5 hours. */
const CLOCK_TICKS = 2 ** 33;
const MAX_FRAME_BYTES = 16 * 2 ** 20;

/** One picture or one piece of sound, in its packets. */
export interface Frame {
  track: 'video' | 'audio';
  /** When it is decoded, on the stream's own clock. */
  ms: number;
  isKey: boolean;
  /** Without the packets' headers and padding. */
  size: number;
  packets: Buffer;
}

/** ffmpeg writes each frame's packets in one row, so a frame is whole when the next begins. */
export class FrameSplitter {
  private readonly tablesByPid = new Map<number, Buffer>();
  private rest: Buffer = Buffer.alloc(0);
  private frame: Omit<Frame, 'packets'> | undefined;
  private packets: Buffer[] = [];
  private ticks: number | undefined;

  constructor(private readonly take: (frame: Frame) => void) {}

  /** What must go before the frames of a cut, to tell what they are. */
  tables(): Buffer[] {
    return [...this.tablesByPid.values()];
  }

  add(piece: Buffer): void {
    const bytes = this.rest.length > 0 ? Buffer.concat([this.rest, piece]) : piece;
    let at = 0;
    for (; at + PACKET_BYTES <= bytes.length; at += PACKET_BYTES) {
      this.addPacket(bytes.subarray(at, at + PACKET_BYTES));
    }
    this.rest = bytes.subarray(at);
  }

  private addPacket(packet: Buffer): void {
    if (packet[0] !== SYNC_BYTE) throw new Error('ffmpeg wrote something other than MPEG-TS');
    const pid = packet.readUInt16BE(1) & 0x1fff;
    if (pid === PIDS.programs || pid === PIDS.programMap) this.tablesByPid.set(pid, Buffer.from(packet));
    const flags = packet.readUInt8(3);
    if ((pid !== PIDS.video && pid !== PIDS.audio) || !(flags & 0x10)) return;

    const fieldBytes = flags & 0x20 ? packet.readUInt8(4) + 1 : 0;
    let start = 4 + fieldBytes;
    if (packet.readUInt8(1) & 0x40) {
      if (this.frame) this.take({ ...this.frame, packets: Buffer.concat(this.packets) });
      this.packets = [];
      this.frame = {
        track: pid === PIDS.video ? 'video' : 'audio',
        ms: this.timeOf(packet.subarray(start)) / TICKS_PER_MS,
        isKey: fieldBytes > 1 && (packet.readUInt8(5) & 0x40) !== 0,
        size: 0,
      };
      start += 9 + packet.readUInt8(start + 8);
    }
    if (!this.frame) return;
    this.frame.size += PACKET_BYTES - start;
    if (this.packets.push(packet) * PACKET_BYTES > MAX_FRAME_BYTES) throw new Error('a frame is too large');
  }

  private timeOf(header: Buffer): number {
    const stamps = header.readUInt8(7) >> 6;
    if (stamps < 2) return this.ticks ?? 0;
    const at = stamps === 3 ? 14 : 9;
    const ticks =
      ((header.readUInt8(at) >> 1) & 7) * 2 ** 30 +
      (header.readUInt16BE(at + 1) >> 1) * 2 ** 15 +
      (header.readUInt16BE(at + 3) >> 1);
    this.ticks = ticks + Math.round(((this.ticks ?? ticks) - ticks) / CLOCK_TICKS) * CLOCK_TICKS;
    return this.ticks;
  }
}
