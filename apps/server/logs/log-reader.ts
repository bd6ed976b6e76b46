import { Injectable } from '@nestjs/common';
import pg from 'pg';
import {
  LOG_LEVELS,
  type LogCount,
  type LogEntry,
  type LogFilter,
  type LogPage,
  type LogSearch,
} from '#contracts';
import { Database, inTransaction } from '../platform/database/database.ts';
import { Problem } from '../platform/http/problem.ts';
import { parseMoment, parseQuery, type Term } from './query.ts';

const TIME_LIMIT_SECONDS = 30;
const QUERY_CANCELED = '57014';

type Row = Omit<LogEntry, 'time' | 'deviceTime' | 'receivedAt' | 'level'> & {
  time: Date;
  deviceTime: Date | null;
  receivedAt: Date;
  level: number;
};

const SELECT = `SELECT id, camera, time, device_time AS "deviceTime", received_at AS "receivedAt", source, level,
  tag, message, kind, file, event::float8, run, exit_code AS "exitCode", duration_ms::float8 AS "durationMs",
  rollout, detail FROM logs.entry`;

/** A WHERE clause whose values all travel as parameters. */
class Conditions {
  readonly values: unknown[] = [];
  private readonly clauses = ['true'];

  constructor({ query, since, until }: LogFilter) {
    if (since) this.add((at) => `time >= ${at}`, parseMoment(since, Date.now()));
    if (until) this.add((at) => `time < ${at}`, parseMoment(until, Date.now()));
    for (const term of parseQuery(query)) this.addTerm(term);
  }

  get sql(): string {
    return this.clauses.join(' AND ');
  }

  add(clause: (...places: string[]) => string, ...values: unknown[]): void {
    this.clauses.push(clause(...values.map((value) => `$${this.values.push(value)}`)));
  }

  private addTerm(term: Term): void {
    if (term.type === 'text') {
      this.add((text) => `strpos(lower(tag || ': ' || message), lower(${text})) > 0`, term.text);
    } else {
      this.add((value) => `${term.field === 'exit' ? 'exit_code' : term.field} = ${value}`, term.value);
    }
  }
}

function present({ time, deviceTime, receivedAt, level, ...row }: Row): LogEntry {
  return {
    ...row,
    time: time.toISOString(),
    deviceTime: deviceTime?.toISOString() ?? null,
    receivedAt: receivedAt.toISOString(),
    level: LOG_LEVELS[level] ?? 'notice',
  };
}

/** Reads log entries. */
@Injectable()
export class LogReader {
  constructor(private readonly db: Database) {}

  /** Newest first. The cursor holds the id as well, so paging is stable on equal times. */
  async page({ limit, cursor, ...filter }: LogSearch): Promise<LogPage> {
    const where = new Conditions(filter);
    if (cursor !== undefined) {
      const [, timeMs, id] = /^(\d{1,14})-(\d{1,18})$/.exec(cursor) ?? [];
      if (id === undefined) throw new Problem(400, 'The cursor is not one that this server gave.');
      where.add((time, row) => `(time, id) < (${time}, ${row})`, new Date(Number(timeMs)), id);
    }
    const order = `ORDER BY time DESC, id DESC LIMIT ${limit + 1}`;
    const rows = await this.select<Row>(`${SELECT} WHERE ${where.sql} ${order}`, where.values);
    const last = rows.length > limit ? rows[limit - 1] : undefined;
    return {
      items: rows.slice(0, limit).map(present),
      next: last ? `${last.time.getTime()}-${last.id}` : null,
    };
  }

  async count(filter: LogFilter): Promise<LogCount> {
    const where = new Conditions(filter);
    const [row] = await this.select<{ count: string }>(
      `SELECT count(*) FROM logs.entry WHERE ${where.sql}`,
      where.values,
    );
    return { count: Number(row?.count) };
  }

  private async select<Result extends pg.QueryResultRow>(sql: string, values: unknown[]): Promise<Result[]> {
    try {
      return await inTransaction(this.db.pool, async (client) => {
        await client.query(`SET LOCAL statement_timeout = '${TIME_LIMIT_SECONDS}s'`);
        return (await client.query<Result>(sql, values)).rows;
      });
    } catch (error) {
      if (!(error instanceof pg.DatabaseError && error.code === QUERY_CANCELED)) throw error;
      throw new Problem(
        422,
        `The search took over ${TIME_LIMIT_SECONDS} s. Shorten its time range, or name a camera.`,
      );
    }
  }
}
