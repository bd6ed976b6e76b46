import { Injectable } from '@nestjs/common';
import { batched } from '../platform/index.ts';
import { EntryWriter } from './storage/entry-writer.ts';
import type { NewEntry } from './storage/rows.ts';

/** Lets other features write to the log. */
@Injectable()
export class LogStore {
  /** Calls that come close together share a transaction. */
  readonly append = batched(async (lists: (readonly NewEntry[])[]): Promise<undefined[]> => {
    await this.writer.write(() => Promise.resolve(lists.flat()));
    return [];
  });

  constructor(private readonly writer: EntryWriter) {}
}
