import type { Database } from '../../platform/index.ts';
import type { RecordedInput, RunHistory } from '../log-store.ts';
import { cameraKey, hourOf } from './rows.ts';

const IN_WINDOW = `camera = ${cameraKey('$1')} AND time >= $2 AND time < $3`;
const IS_INPUT = `kind = 'input' AND detail ? 'input'`;

export class PostgresRunHistory implements RunHistory {
  constructor(private readonly db: Database) {}

  async inputsBefore(cameraId: string, time: Date): Promise<RecordedInput[]> {
    const { rows } = await this.db.pool.query<RecordedInput>(
      `SELECT time, signal FROM (
         SELECT DISTINCT ON (detail->'input'->'type', detail->'input'->'id') time, id, detail->'input' AS signal
         FROM logs.entry WHERE camera = ${cameraKey('$1')} AND hour <= $3 AND time < $2 AND ${IS_INPUT}
         ORDER BY detail->'input'->'type', detail->'input'->'id', time DESC, id DESC) last
       ORDER BY time, id`,
      [cameraId, time, hourOf(time)],
    );
    return rows;
  }

  async inputs(cameraId: string, from: Date, to: Date, limit: number): Promise<RecordedInput[]> {
    const { rows } = await this.db.pool.query<RecordedInput>(
      `SELECT time, detail->'input' AS signal FROM logs.entry WHERE ${IN_WINDOW} AND ${IS_INPUT}
       ORDER BY time, id LIMIT $4`,
      [cameraId, from, to, limit],
    );
    return rows;
  }

  async runSeconds(cameraId: string, from: Date, to: Date): Promise<Record<string, number>> {
    const { rows } = await this.db.pool.query<{ program: string | null; seconds: number }>(
      `SELECT DISTINCT ON (1) substring(message FROM ' event \\d+: (\\S+)') AS program, duration_ms::float8 / 1000 AS seconds
       FROM logs.entry WHERE ${IN_WINDOW} AND kind = 'exit' AND duration_ms IS NOT NULL AND level <> 5
       ORDER BY 1, time DESC`,
      [cameraId, from, to],
    );
    return Object.fromEntries(rows.flatMap(({ program, seconds }) => (program ? [[program, seconds]] : [])));
  }

  async clockErrorMs(cameraId: string, from: Date, to: Date): Promise<number | null> {
    const { rows } = await this.db.pool.query<{ time: Date; deviceTime: Date }>(
      `SELECT time, device_time AS "deviceTime" FROM logs.entry
       WHERE ${IN_WINDOW} AND device_time IS NOT NULL AND source = 'agent' ORDER BY time DESC LIMIT 1`,
      [cameraId, from, to],
    );
    const [last] = rows;
    return last ? last.deviceTime.getTime() - last.time.getTime() : null;
  }
}
