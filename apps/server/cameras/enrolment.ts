import { setMaxListeners } from 'node:events';
import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { CameraError } from '#camera-client';
import { Database, type Camera, type Prisma } from '../platform/database/database.ts';
import { errorMessage, Log } from '../platform/log.ts';
import { Periodic } from '../platform/periodic.ts';
import { QueueName, Queues } from '../platform/queue/queues.ts';
import { CameraLinks } from './camera-links.ts';

const ENROL = new QueueName<{ cameraId: string }>('enrol');
const CONCURRENCY = 48;
const SWEEP_MS = 5000;
const NEW_AT_ONCE = 1000;
const OFFLINE_AT_ONCE = 16;
const OFFLINE_PAUSE_MS = 15 * 60_000;

const NEW: Prisma.CameraWhereInput = { contactedAt: null };

/** A camera that refused the login is not among them: more tries could lock the account. */
function longOffline(): Prisma.CameraWhereInput {
  return { reach: 'offline', contactedAt: { lt: new Date(Date.now() - OFFLINE_PAUSE_MS) } };
}

/** Asks new and edited cameras what they are, in the background, and looks again for offline ones. */
@Injectable()
export class Enrolment implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly stopping = new AbortController();

  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
    private readonly queues: Queues,
    private readonly periodic: Periodic,
    private readonly log: Log,
  ) {
    setMaxListeners(0, this.stopping.signal);
  }

  onApplicationBootstrap(): void {
    this.queues.work(ENROL, CONCURRENCY, ({ cameraId }) => this.enrol(cameraId));
    this.periodic.every('the enrolment sweep', SWEEP_MS, async () => {
      await this.queueWhere(NEW, NEW_AT_ONCE);
      await this.queueWhere(longOffline(), OFFLINE_AT_ONCE);
    });
  }

  onModuleDestroy(): void {
    this.stopping.abort();
  }

  /** Only a head start, for the first few: the sweep finds every camera that is due. */
  async begin(cameraIds: readonly string[]): Promise<void> {
    await this.queue(cameraIds.slice(0, NEW_AT_ONCE / 2)).catch((error: unknown) =>
      this.log.warn('enrolment waits for the queue', { error: errorMessage(error) }),
    );
  }

  /** The outcome, good or bad, is stored with the camera. */
  async probe(camera: Camera): Promise<void> {
    const { signal } = this.stopping;
    try {
      await this.links.use(camera, (link) => this.links.probe(link, signal), signal);
    } catch (error) {
      if (!(error instanceof CameraError) && !signal.aborted) throw error;
    }
  }

  private async enrol(id: string): Promise<void> {
    const camera = await this.db.camera.findFirst({ where: { id, OR: [NEW, longOffline()] } });
    if (camera) await this.probe(camera);
  }

  private async queueWhere(where: Prisma.CameraWhereInput, take: number): Promise<void> {
    const orderBy: Prisma.CameraOrderByWithRelationInput[] = [{ contactedAt: 'asc' }, { id: 'asc' }];
    const due = await this.db.camera.findMany({ where, take, orderBy, select: { id: true } });
    if (due.length > 0) await this.queue(due.map(({ id }) => id));
  }

  private queue(cameraIds: readonly string[]): Promise<void> {
    return this.queues.add(
      ENROL,
      cameraIds.map((cameraId) => ({ id: cameraId, data: { cameraId } })),
    );
  }
}
