import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { CameraError } from '#camera-client';
import { ENROL, type Probe } from '../cameras/index.ts';
import { Database, Rounds, type Camera, type Prisma } from '../platform/index.ts';
import { Drivers } from './drivers.ts';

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
    private readonly drivers: Drivers,
    private readonly rounds: Rounds,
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

  /** The outcome, good or bad, is stored with the camera. */
  async probe(camera: Camera): Promise<Probe | undefined> {
    const signal = this.rounds.stopping;
    try {
      return await this.drivers.probe(camera, signal);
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
