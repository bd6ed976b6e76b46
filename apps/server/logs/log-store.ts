// All that the server asks of the place where log entries are kept.
import type pg from 'pg';
import type { LogEntry, LogFacetField, LogQuery } from '#contracts';
import type { Signal } from '#engine';
import { batched } from '../platform/index.ts';
import type { EntryFilter } from './entry-filter.ts';
import type { NewEntry } from './new-entry.ts';

/** The PostgreSQL transaction of a write. Whatever is done in it is committed or undone with the entries. */
export type Writing = pg.PoolClient;

/** Stores entries ahead of those that a write returns. */
export type Add = (entries: readonly NewEntry[]) => Promise<void>;

export interface EntryWriter {
  /** How many entries this process has committed. */
  readonly stored: number;
  /**
   * Stores the entries that `choose` returns, in its transaction, so a source can move its bookmark there
   * and have each entry stored exactly once. It may be called a second time, if the first was undone.
   */
  write(choose: (writing: Writing, add: Add) => Promise<readonly NewEntry[]>): Promise<void>;
  /** The newest lines that came from that camera by syslog since then. */
  syslogLinesSince(writing: Writing, cameraId: string, since: Date, limit: number): Promise<Line[]>;
  /** Gives each file's template to the entries of that file that have none. */
  nameTemplates(writing: Writing, files: readonly FileTemplate[]): Promise<void>;
}

export type Line = Pick<NewEntry, 'tag' | 'message'>;

export interface FileTemplate {
  cameraId: string;
  since: Date;
  file: string;
  template: string;
}

export interface EntryReader {
  newest(filter: EntryFilter, limit: number, before?: Place): Promise<LogEntry[]>;
  /** The entry with its camera's neighbouring entries, oldest first. Empty if the filter has no such entry. */
  around(filter: EntryFilter, id: string, before: number, after: number): Promise<LogEntry[]>;
}

/** A place in the order of entries. The id makes it exact among equal times. */
export interface Place {
  time: Date;
  id: string;
}

/** Entries in the order in which they were stored, by whichever process and whatever their time. */
export interface EntryFeed {
  /** The newest matches and the place after them, from one snapshot: nothing lies between the two. */
  start(filter: EntryFilter, limit: number): Promise<FeedPage>;
  after(filter: EntryFilter, place: FeedPlace, limit: number): Promise<FeedPage>;
}

/** A place in the order of storing: the batch to read next, and how many of its entries have been read. */
export interface FeedPlace {
  batch: number;
  offset: number;
}

export interface FeedPage {
  items: LogEntry[];
  next: FeedPlace;
  /** More had been stored than was looked at. */
  behind: boolean;
}

export interface EntryCounts {
  /** Always exact. */
  total(filter: EntryFilter): Promise<number>;
  /** The time of the oldest entry in the filter's range, whether or not it matches. */
  oldest(filter: EntryFilter): Promise<Date | undefined>;
  /** Buckets start at multiples of their length since 1970. */
  buckets(filter: EntryFilter, seconds: number, exact: boolean): Promise<Counted<BucketRow>>;
  /** The most frequent values of each field, and always every level. */
  facets(filter: EntryFilter, limit: number, exact: boolean): Promise<Counted<FacetRow>>;
  /**
   * The names of the cameras that the query is about, which were there before `since` and have logged no
   * match from then on. camfleet's own entries do not speak for a camera.
   */
  silentCameras(query: LogQuery, since: Date): Promise<string[]>;
}

export interface Counted<Result> {
  rows: Result[];
  approximate: boolean;
}

export interface BucketRow {
  start: Date;
  level: number;
  count: number;
}

export interface FacetRow {
  field: LogFacetField;
  value: string | null;
  count: number;
}

/** What cameras themselves have logged. camfleet's own entries are not counted. */
export interface LogActivity {
  /** In the order given. A window holds its `from`, but not its `to`. */
  between(windows: readonly CameraWindow[]): Promise<Activity[]>;
  /** The ids of those that have logged a start since then: of the agent, or of the system log or the kernel. */
  restarted(cameras: readonly { cameraId: string; since: Date }[]): Promise<string[]>;
}

export interface CameraWindow {
  cameraId: string;
  from: Date;
  to: Date;
}

export interface Activity {
  cameraId: string;
  /** Entries of level error or worse. */
  errors: number;
  /** Processes that ended badly by themselves. One that was terminated has not failed. */
  failedProcesses: number;
  firings: number;
  entries: number;
}

/** What an agent has recorded of its inputs, its processes and its clock. */
export interface RunHistory {
  /** The last change of each input before that time, oldest first. */
  inputsBefore(cameraId: string, time: Date): Promise<RecordedInput[]>;
  /** Oldest first. */
  inputs(cameraId: string, from: Date, to: Date, limit: number): Promise<RecordedInput[]>;
  /** How long each program ran the last time that it ended by itself, in seconds, by its path. */
  runSeconds(cameraId: string, from: Date, to: Date): Promise<Record<string, number>>;
  /** How far the device's clock was ahead of ours in its last entry of that window, or null without one. */
  clockErrorMs(cameraId: string, from: Date, to: Date): Promise<number | null>;
}

export interface RecordedInput {
  time: Date;
  signal: Signal;
}

/** UTC days are counted from 1970. */
export const DAY_MS = 86_400_000;

export interface StoredDays {
  /** Oldest first, each with all the space that it takes. */
  list(): Promise<{ day: string; bytes: number }[]>;
  /** Drops the days before that one. While searches keep the store busy it may give way, until the next call. */
  dropBefore(firstKept: number): Promise<void>;
}

/** A class, so that it can be injected. `LogsModule` names its implementation. */
export abstract class LogStore {
  abstract readonly writer: EntryWriter;
  abstract readonly reader: EntryReader;
  abstract readonly feed: EntryFeed;
  abstract readonly counts: EntryCounts;
  abstract readonly activity: LogActivity;
  abstract readonly runs: RunHistory;
  abstract readonly days: StoredDays;

  /** For a source with no bookmark. Calls that come close together share a transaction. */
  readonly append = batched(async (lists: (readonly NewEntry[])[]): Promise<undefined[]> => {
    await this.writer.write(() => Promise.resolve(lists.flat()));
    return [];
  });
}
