import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CameraError } from '#camera-client';
import { Database, type Camera, type Prisma } from '../platform/database/database.ts';
import { errorMessage, Log } from '../platform/log.ts';
import { QueueName } from '../platform/queue/queues.ts';
import { Rounds } from '../platform/queue/rounds.ts';
import { CameraLinks, type Probe } from './camera-links.ts';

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
export class Enrolment implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly links: CameraLinks,
    private readonly rounds: Rounds,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.rounds.start({
      queue: ENROL,
      concurrency: CONCURRENCY,
      pauseMs: SWEEP_MS,
      due: async () => [
        ...(await this.idsWhere(NEW, NEW_AT_ONCE)),
        ...(await this.idsWhere(longOffline(), OFFLINE_AT_ONCE)),
      ],
      visit: (id) => this.enrol(id),
    });
  }

  /** Only a head start, for the first few: the sweep finds every camera that is due. */
  async begin(cameraIds: readonly string[]): Promise<void> {
    await this.rounds
      .add(ENROL, cameraIds.slice(0, NEW_AT_ONCE / 2))
      .catch((error: unknown) =>
        this.log.warn('enrolment waits for the queue', { error: errorMessage(error) }),
      );
  }

  /** The outcome, good or bad, is stored with the camera. */
  async probe(camera: Camera): Promise<Probe | undefined> {
    const signal = this.rounds.stopping;
    try {
      return await this.links.use(camera, (link) => this.links.probe(link, signal), signal);
    } catch (error) {
      if (!(error instanceof CameraError) && !signal.aborted) throw error;
      return undefined;
    }
  }

  private async enrol(id: string): Promise<void> {
    const camera = await this.db.camera.findFirst({ where: { id, OR: [NEW, longOffline()] } });
    if (camera) await this.probe(camera);
  }

  private async idsWhere(where: Prisma.CameraWhereInput, take: number): Promise<string[]> {
    const orderBy: Prisma.CameraOrderByWithRelationInput[] = [{ contactedAt: 'asc' }, { id: 'asc' }];
    const due = await this.db.camera.findMany({ where, take, orderBy, select: { id: true } });
    return due.map(({ id }) => id);
  }
}
