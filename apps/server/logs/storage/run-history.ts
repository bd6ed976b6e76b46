import { Injectable } from '@nestjs/common';
import type { Signal } from '#engine';
import { Database } from '../../platform/database/database.ts';

export interface RecordedInput {
  time: Date;
  deviceTime: Date | null;
  signal: Signal;
}

const INPUT = `time, device_time AS "deviceTime", detail->'input' AS signal`;
const INPUTS = `logs.entry WHERE camera_id = $1 AND kind = 'input' AND detail ? 'input'`;

/** What an agent has recorded of its inputs and processes. */
@Injectable()
export class RunHistory {
  constructor(private readonly db: Database) {}

  /** The last change of each input before that time, oldest first. */
  async inputsBefore(cameraId: string, time: Date): Promise<RecordedInput[]> {
    const { rows } = await this.db.pool.query<RecordedInput>(
      `SELECT ${INPUT} FROM (
         SELECT DISTINCT ON (detail->'input'->'type', detail->'input'->'id') * FROM ${INPUTS} AND time < $2
         ORDER BY detail->'input'->'type', detail->'input'->'id', time DESC, id DESC) last
       ORDER BY time, id`,
      [cameraId, time],
    );
    return rows;
  }

  /** Oldest first. */
  async inputs(cameraId: string, from: Date, to: Date, limit: number): Promise<RecordedInput[]> {
    const { rows } = await this.db.pool.query<RecordedInput>(
      `SELECT ${INPUT} FROM ${INPUTS} AND time >= $2 AND time < $3 ORDER BY time, id LIMIT $4`,
      [cameraId, from, to, limit],
    );
    return rows;
  }
}
