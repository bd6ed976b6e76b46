import { LogBatch, LogRecord } from '#contracts/agent';
import { decodeLines } from './lines.ts';

/**
 * A spool file holds records of one stream, one JSON document a line. Its name carries the format's version,
 * its place in the spool and the stream, so no header exists that a torn write could take with it.
 */
const NAME = /^spool-v1-(\d{10})-([\w-]+)\.jsonl$/;

export function segmentName(place: number, stream: string): string {
  return `spool-v1-${String(place).padStart(10, '0')}-${stream}.jsonl`;
}

export function parseSegmentName(name: string): { place: number; stream: string } | null {
  const [, place, stream] = NAME.exec(name) ?? [];
  const checked = LogBatch.shape.stream.safeParse(stream);
  return checked.success ? { place: Number(place), stream: checked.data } : null;
}

/** Leaves out torn and damaged lines: the server would refuse their whole batch, for ever. */
export function parseSegment(bytes: Uint8Array): LogRecord[] {
  const records: LogRecord[] = [];
  for (const line of decodeLines(bytes)) {
    try {
      const record = LogRecord.parse(JSON.parse(line));
      if (record.seq > (records[records.length - 1]?.seq ?? 0)) records.push(record);
    } catch {
      continue;
    }
  }
  return records;
}
