import type { Database } from '../../platform/index.ts';
import type { Activity, CameraWindow, LogActivity } from '../log-store.ts';
import { cameraKey } from './rows.ts';

/** As BusyBox, sysklogd and Linux write it. The vendor documents no such line. */
const BOOT_LINE = String.raw`^\s*(syslogd\M.*\m(started|restart)\M|kernel .*\mLinux version )`;

export class PostgresActivity implements LogActivity {
  constructor(private readonly db: Database) {}

  async between(windows: readonly CameraWindow[]): Promise<Activity[]> {
    const { rows } = await this.db.pool.query<Activity>(
      `SELECT w.id AS "cameraId", counts.*
       FROM unnest($1::uuid[], $2::timestamptz[], $3::timestamptz[]) WITH ORDINALITY AS w(id, since, until, place),
       LATERAL (SELECT count(*) FILTER (WHERE level <= 3)::int AS errors,
           count(*) FILTER (WHERE exit_code <> 0 AND level <= 3)::int AS "failedProcesses",
           count(*) FILTER (WHERE kind = 'fire')::int AS firings, count(*)::int AS entries
         FROM logs.entry WHERE camera = ${cameraKey('w.id')}
           AND time >= w.since AND time < w.until AND source <> 'camfleet') counts
       ORDER BY w.place`,
      [windows.map(({ cameraId }) => cameraId), windows.map(({ from }) => from), windows.map(({ to }) => to)],
    );
    return rows;
  }

  /** A firmware's stamps are coarse, and its log was read at `since`, so its lines count by when they were received. */
  async restarted(cameras: readonly { cameraId: string; since: Date }[]): Promise<string[]> {
    const { rows } = await this.db.pool.query<{ id: string }>(
      `SELECT w.id FROM unnest($1::uuid[], $2::timestamptz[]) AS w(id, since), LATERAL (
         SELECT FROM logs.entry WHERE camera = ${cameraKey('w.id')}
           AND time > w.since - interval '1 minute' AND received_at > w.since AND CASE source
             WHEN 'agent' THEN time > w.since AND kind = 'agent' AND message LIKE 'camfleet-edge % started on %'
             ELSE source <> 'camfleet' AND tag || ' ' || message ~ $3 END
         LIMIT 1) started`,
      [cameras.map(({ cameraId }) => cameraId), cameras.map(({ since }) => since), BOOT_LINE],
    );
    return rows.map(({ id }) => id);
  }
}
