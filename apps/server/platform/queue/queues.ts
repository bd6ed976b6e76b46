import type { BeforeApplicationShutdown } from '@nestjs/common';
import { createPostgresBackend, Queue, runMigrations, Worker, type Job, type WorkerOptions } from 'bullmq';
import { Redis } from 'ioredis';
import pg from 'pg';
import type { ProcessRole } from '../config.ts';
import { within } from '../deadline.ts';
import { withoutLogin } from '../listen.ts';
import { errorMessage, type Log } from '../log.ts';

/** A queue's name, tied to the type of its jobs and to the role that does them. */
export class QueueName<Data> {
  declare readonly data: Data;
  constructor(
    readonly name: string,
    readonly role: ProcessRole = 'worker',
  ) {}
}

/** While a job with this id waits or runs, adding it again does nothing. An id may not hold a colon. */
export interface NewJob<Data> {
  id: string;
  data: Data;
}

interface Closable {
  close(force?: boolean): Promise<void>;
}
type Producer = Pick<Queue, 'add' | 'addBulk' | 'close' | 'getWaitingCount'>;

/** This process's jobs of one queue, since it started. */
export interface Tally {
  running: number;
  done: number;
  failed: number;
  seconds: number;
}

/**
 * A job is tried once and then forgotten. What must happen is written in PostgreSQL or in an agent's
 * spool, and whoever owns it adds the job again.
 */
const FORGET = { removeOnComplete: true, removeOnFail: true };
/** The job of a killed worker is offered again within about 15 s. */
const STALLS = { lockDuration: 10_000, stalledInterval: 5000, maxStalledCount: 10 };
const RETRY_PAUSE_MS = 1000;
/** So many errors without one turn of the event loop are a worker that spins. */
const SPIN_ERRORS = 500;
const LOCK_NOT_RENEWED = /^could not renew lock for job (.+)/;
const ADD_AT_ONCE = 500;
const ADD_DEADLINE_MS = 15_000;
/** Besides the one on which each worker listens. */
const SPARE_CONNECTIONS = 5;
const CLOSE_DEADLINE_MS = 20_000;

/** BullMQ, on Redis or on PostgreSQL. */
export class Queues implements BeforeApplicationShutdown {
  /** By the name of each queue, whichever role works on it. */
  readonly tallies = new Map<string, Tally>();
  private readonly producers = new Map<string, Producer>();
  private readonly workers: Closable[] = [];
  private stopping = false;

  private constructor(
    private readonly store: { redis: Redis } | { pool: pg.Pool },
    /** The queues of other roles are not worked on here. */
    private readonly roles: readonly ProcessRole[],
    private readonly log: Log,
  ) {}

  static async onRedis(url: string, roles: readonly ProcessRole[], log: Log): Promise<Queues> {
    const redis = new Redis(url, { maxRetriesPerRequest: null, lazyConnect: true });
    let lastError: unknown;
    redis.on('error', (error) => (lastError = error));
    try {
      await redis.connect();
      await redis.ping();
    } catch (error) {
      redis.disconnect();
      const cause = errorMessage(lastError ?? error);
      throw new Error(`Cannot use Redis at ${withoutLogin(url)}: ${cause}. Check REDIS_URL.`, {
        cause: error,
      });
    }
    return new Queues({ redis }, roles, log);
  }

  static async onPostgres(url: string, roles: readonly ProcessRole[], log: Log): Promise<Queues> {
    // BullMQ's SQL expects its schema on the search path.
    const pool = new pg.Pool({
      connectionString: url,
      max: SPARE_CONNECTIONS,
      options: '-c search_path=bullmq',
    });
    pool.on('error', (error) => log.debug('lost a queue connection', { error: error.message }));
    pool.on('connect', (client) => client.on('error', () => undefined));
    pool.setMaxListeners(0);
    const client = await pool.connect();
    await runMigrations(client).finally(() => client.release());
    return new Queues({ pool }, roles, log);
  }

  get ready(): boolean {
    return 'pool' in this.store || this.store.redis.status === 'ready';
  }

  async add<Data>({ name }: QueueName<Data>, jobs: readonly NewJob<Data>[]): Promise<void> {
    // ioredis would hold the commands, without bound, until Redis is back.
    if (!this.ready) throw new Error('Redis cannot be reached.');
    for (let start = 0; start < jobs.length; start += ADD_AT_ONCE) {
      const some = jobs
        .slice(start, start + ADD_AT_ONCE)
        .map(({ id, data }) => ({ name, data, opts: { ...FORGET, jobId: id } }));
      const [only] = some.length === 1 ? some : [];
      // On PostgreSQL, each bulk insert creates and drops two temporary tables.
      const added: Promise<unknown> = only
        ? this.producer(name).add(name, only.data, only.opts)
        : this.producer(name).addBulk(some);
      await within(ADD_DEADLINE_MS, added, 'The queue does not answer.');
    }
  }

  waiting(name: string): Promise<number> {
    return this.producer(name).getWaitingCount();
  }

  work<Data>(queue: QueueName<Data>, concurrency: number, handle: (data: Data) => Promise<void>): void {
    const { name, role } = queue;
    const tally = this.tallies.get(name) ?? { running: 0, done: 0, failed: 0, seconds: 0 };
    this.tallies.set(name, tally);
    if (this.stopping || !this.roles.includes(role)) return;
    if ('pool' in this.store) this.store.pool.options.max = SPARE_CONNECTIONS + this.tallies.size;
    const runningIds = new Set<string | undefined>();
    const run = async (job: Job<Data>): Promise<void> => {
      const began = performance.now();
      tally.running++;
      runningIds.add(job.id);
      try {
        await handle(job.data);
        tally.done++;
      } catch (error) {
        tally.failed++;
        this.log.error('a job failed', error, { queue: name, job: job.id });
      }
      runningIds.delete(job.id);
      tally.running--;
      tally.seconds += (performance.now() - began) / 1000;
    };
    const options = {
      concurrency,
      runRetryDelay: RETRY_PAUSE_MS,
      ...STALLS,
    } satisfies Partial<WorkerOptions>;
    const worker =
      'pool' in this.store
        ? new Worker(name, run, { ...options, connection: this.store.pool }, createPostgresBackend)
        : new Worker(name, run, { ...options, connection: this.store.redis });
    // A worker whose PostgreSQL connection died while it was starting meets that failure again at once, for
    // ever, in a loop that lets nothing else in the process run. Only a new worker recovers.
    let errorsThisTurn = 0;
    worker.on('error', (error) => {
      // BullMQ also complains of a job that ended while its lock was being renewed.
      const unlockedId = LOCK_NOT_RENEWED.exec(error.message)?.[1];
      if (unlockedId !== undefined && !runningIds.has(unlockedId)) return;
      if (++errorsThisTurn === 1) {
        this.trouble(name, error);
        setImmediate(() => (errorsThisTurn = 0));
      } else if (errorsThisTurn === SPIN_ERRORS && !worker.closing) {
        this.log.warn('replacing a queue worker', { queue: name });
        worker.close().catch(() => undefined);
        setTimeout(
          () => this.work(queue, concurrency, handle),
          RETRY_PAUSE_MS * (0.5 + Math.random()),
        ).unref();
      }
    });
    this.workers.push(worker);
  }

  /** Takes no more jobs and waits for those that are running, which `onModuleDestroy` has told to end. */
  async beforeApplicationShutdown(): Promise<void> {
    this.stopping = true;
    const closing = Promise.all(this.workers.splice(0).map((worker) => worker.close(!this.ready)));
    const late = new Promise((resolve) => setTimeout(resolve, CLOSE_DEADLINE_MS).unref());
    await Promise.race([closing, late]);
  }

  async close(): Promise<void> {
    await this.beforeApplicationShutdown();
    await Promise.all([...this.producers.values()].map((queue) => queue.close()));
    if ('pool' in this.store) await this.store.pool.end();
    else this.store.redis.disconnect();
  }

  private producer(name: string): Producer {
    const known = this.producers.get(name);
    if (known) return known;
    const queue =
      'pool' in this.store
        ? new Queue(name, { connection: this.store.pool }, createPostgresBackend)
        : new Queue(name, { connection: this.store.redis });
    queue.on('error', (error) => this.trouble(name, error));
    // A queue that failed to start stays failed.
    queue.waitUntilReady().catch(() => this.producers.delete(name));
    this.producers.set(name, queue);
    return queue;
  }

  private trouble(queue: string, error: Error): void {
    this.log.warn('trouble with the queue', { queue, error: errorMessage(error) });
  }
}
