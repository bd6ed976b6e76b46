import { MAX_BATCH_RECORDS, type LogRecord } from '#contracts/agent';
import { encodeUtf8 } from '#task-file';
import { joinBytes } from './bytes.ts';
import type { Cancel, Clock, StateFiles } from './host.ts';
import { countLines } from './lines.ts';
import { counted, reasonOf, TAGS, type LogEntry, type Reporter } from './log.ts';
import { parseSegment, parseSegmentName, segmentName } from './spool-segment.ts';

export const DEFAULT_SPOOL_BYTES = 4 * 1024 * 1024;
/** A segment is also the largest batch, so this keeps a batch far below the limit on messages. */
const MAX_SEGMENT_BYTES = 128 * 1024;
const FLUSH_MS = 50;

export interface SpoolOptions {
  files: StateFiles;
  clock: Clock;
  /** The stream of this start. */
  stream: string;
  maxBytes?: number;
  /** Takes the spool's own news, which is expected to come back through `add`. */
  report: Reporter;
  /** Called when there are new records to send. */
  written?: () => void;
}

interface Segment {
  name: string;
  stream: string;
  bytes: number;
  /** How many records await their acknowledgement. */
  waiting: number;
  acknowledgedSeq: number;
  /** The waiting records, unless they are on disk only. Reading them back holds the agent up. */
  records: LogRecord[] | null;
  /** Its reports of dropped records. Unknown for a file of an earlier start. */
  losses: LogRecord[] | null;
  /** A write failed, so memory holds the only whole copy. */
  unsaved: boolean;
}

/** Keeps records on disk, oldest first, until the server has acknowledged them or room runs out. */
export class Spool {
  private readonly segments: Segment[] = [];
  private readonly maxBytes: number;
  /** The segment that is being written. It stays when all is acknowledged, which spares the flash. */
  private open: Segment | undefined;
  private unwritten: LogRecord[] = [];
  private lastSeq = 0;
  private lastPlace = 0;
  private failing = false;
  private cancelFlush: Cancel | undefined;

  constructor(private readonly options: SpoolOptions) {
    this.maxBytes = options.maxBytes ?? DEFAULT_SPOOL_BYTES;
    for (const name of options.files.list().sort()) this.adopt(name);
  }

  /** How many records the server has yet to acknowledge. A damaged one counts until its file is read. */
  get depth(): number {
    return this.segments.reduce((sum, { waiting }) => sum + waiting, this.unwritten.length);
  }

  /** The newest record of this start. */
  get end(): { stream: string; seq: number } {
    return { stream: this.options.stream, seq: this.lastSeq };
  }

  add(entry: LogEntry): void {
    this.unwritten.push({ seq: ++this.lastSeq, ...entry });
    this.cancelFlush ??= this.options.clock.after(FLUSH_MS, () => this.flush());
  }

  flush(): void {
    this.cancelFlush?.();
    this.cancelFlush = undefined;
    // A report of dropped records is written in the same flush, so that a kill cannot lose the count.
    while (this.unwritten.length > 0) {
      this.write(this.unwritten.splice(0));
      this.makeRoom();
    }
    this.options.written?.();
  }

  /** The oldest records that wait, all of one stream. */
  oldest(): { stream: string; records: LogRecord[] } | null {
    for (const segment of [...this.segments]) {
      const records = this.recordsOf(segment);
      if (records.length > 0) return { stream: segment.stream, records: records.slice(0, MAX_BATCH_RECORDS) };
      if (segment !== this.open) this.remove(segment);
    }
    return null;
  }

  acknowledge(stream: string, seq: number): void {
    for (const segment of this.segments.filter((each) => each.stream === stream)) {
      const rest = this.recordsOf(segment).filter((record) => record.seq > seq);
      segment.waiting = rest.length;
      segment.acknowledgedSeq = Math.max(segment.acknowledgedSeq, Math.min(seq, this.lastSeqOf(stream)));
      segment.records = rest;
      if (rest.length > 0) return;
      if (segment !== this.open) this.remove(segment);
    }
  }

  close(): void {
    this.flush();
    this.seal();
  }

  private lastSeqOf(stream: string): number {
    return stream === this.options.stream ? this.lastSeq - this.unwritten.length : Infinity;
  }

  private adopt(name: string): void {
    const parsed = parseSegmentName(name);
    if (!parsed) return;
    this.lastPlace = parsed.place;
    const bytes = this.read(name);
    const segment = this.append(name, parsed.stream);
    segment.bytes = bytes.length;
    segment.waiting = countLines(bytes);
    segment.losses = null;
    if (segment.waiting === 0) this.remove(segment);
  }

  private append(name: string, stream: string): Segment {
    const counts = { bytes: 0, waiting: 0, acknowledgedSeq: 0 };
    const segment: Segment = { name, stream, ...counts, records: null, losses: [], unsaved: false };
    this.segments.push(segment);
    return segment;
  }

  private read(name: string): Uint8Array {
    try {
      return this.options.files.read(name);
    } catch (error) {
      this.complain(`The spool file ${name} cannot be read, and its records are lost`, error);
      return new Uint8Array(0);
    }
  }

  /** Only asked of the oldest segments, so that few are in memory. */
  private recordsOf(segment: Segment): LogRecord[] {
    segment.records ??= parseSegment(this.read(segment.name)).filter(
      ({ seq }) => seq > segment.acknowledgedSeq,
    );
    segment.waiting = segment.records.length;
    return segment.records;
  }

  private write(records: LogRecord[]): void {
    const { stream } = this.options;
    const segmentBytes = Math.min(MAX_SEGMENT_BYTES, this.maxBytes / 8);
    let lines: Uint8Array[] = [];
    records.forEach((record, index) => {
      const segment = (this.open ??= this.append(segmentName(++this.lastPlace, stream), stream));
      const line = encodeUtf8(`${JSON.stringify(record)}\n`);
      lines.push(line);
      (segment.records ??= []).push(record);
      if (record.dropped) segment.losses?.push(record);
      segment.waiting += 1;
      segment.bytes += line.length;
      const full = segment.bytes >= segmentBytes;
      if (!full && index < records.length - 1) return;
      this.save(segment, joinBytes(lines));
      lines = [];
      if (full) this.seal();
    });
  }

  private save(segment: Segment, bytes: Uint8Array): void {
    if (segment.unsaved) return;
    try {
      this.options.files.append(segment.name, bytes);
      this.failing = false;
    } catch (error) {
      segment.unsaved = true;
      if (!this.failing) this.complain('The spool cannot be written, so records wait in memory', error);
      this.failing = true;
    }
  }

  private seal(): void {
    const segment = this.open;
    this.open = undefined;
    if (segment?.waiting === 0) this.remove(segment);
    // The oldest is the next to be sent.
    else if (segment && !segment.unsaved && segment !== this.segments[0]) segment.records = null;
  }

  private makeRoom(): void {
    let excess = this.segments.reduce((sum, { bytes }) => sum + bytes, -this.maxBytes);
    let dropped = 0;
    for (const segment of [...this.segments]) {
      if (excess <= 0 || segment === this.open) break;
      // An earlier report that is itself dropped hands its count on, so the counts that arrive add up.
      for (const report of segment.losses ?? this.recordsOf(segment)) {
        if (report.seq > segment.acknowledgedSeq) dropped += report.dropped ?? 0;
      }
      dropped += segment.waiting;
      excess -= segment.bytes;
      this.remove(segment);
    }
    if (dropped === 0) return;
    const message = `The spool is full: dropped the oldest ${counted(dropped, 'record')}`;
    this.options.report({ level: 'warning', tag: TAGS.agent, kind: 'dropped', message, dropped });
  }

  private remove(segment: Segment): void {
    this.segments.splice(this.segments.indexOf(segment), 1);
    try {
      this.options.files.remove(segment.name);
    } catch {
      // The next start sends it again, and the server knows what it has already stored.
    }
  }

  private complain(what: string, error: unknown): void {
    const message = `${what}: ${reasonOf(error)}`;
    this.options.report({ level: 'error', tag: TAGS.agent, kind: 'agent', message });
  }
}
