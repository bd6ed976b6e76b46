import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { LogExpiry, LogStore, readQuery } from '../../logs/index.ts';
import { Database, Periodic, type Camera, type TaskSet } from '../../platform/index.ts';
import type { Content } from './content.ts';
import { FileContents } from './file-contents.ts';
import type { FileOnRecord } from './task-sets.ts';

export interface PastFile {
  name: string;
  bytes: Buffer;
  template: string;
  version: number | null;
}

export interface PastTasks {
  /** When the camera loaded them. */
  since: Date;
  files: PastFile[];
  secrets: string[];
}

const EXPIRY_PAUSE_MS = 3_600_000;
const CONFIRMING_MS = 60_000;
/** More than a camera can be given in that time. */
const MOST_SETS = 200;

/** Knows which task files a camera ran when, for as long as its logs are kept. */
@Injectable()
export class TaskHistory implements OnApplicationBootstrap {
  constructor(
    private readonly db: Database,
    private readonly contents: FileContents,
    private readonly store: LogStore,
    private readonly expiry: LogExpiry,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('expiring past task files', EXPIRY_PAUSE_MS, () => this.expire());
  }

  async at(camera: Camera, time: Date): Promise<PastTasks> {
    const tasks = await this.deployed(camera, time);
    // Adopting files is no deployment, and leaves no task set.
    const adopted = await this.db.assignment.findMany({
      where: {
        cameraId: camera.id,
        createdAt: { gt: tasks.since, lte: time },
        template: { name: { notIn: tasks.files.map(({ template }) => template) } },
      },
      include: { template: true, version: { select: { number: true } } },
    });
    for (const { template, version, createdAt, ...assignment } of adopted) {
      const content = assignment.content as Content | null;
      const listed = (content?.files ?? []).flatMap((file) =>
        file.isTask ? { ...file, template: template.name } : [],
      );
      tasks.files.push(...(await this.withBytes(listed, { [template.name]: version.number })));
      tasks.secrets.push(...this.contents.secretsOf(content));
      if (tasks.since.getTime() === 0) tasks.since = createdAt;
    }
    return tasks;
  }

  async expire(): Promise<void> {
    await this.db.$executeRaw`
      DELETE FROM "TaskSet" old WHERE EXISTS (SELECT FROM "TaskSet" next
        WHERE next."cameraId" = old."cameraId" AND next.since > old.since AND next.since < ${await this.expiry.keptSince()})`;
  }

  /** A set is recorded when its deployment ends, a little after the camera loaded it. The log says when that was. */
  private async setAt({ id: cameraId }: Camera, time: Date): Promise<TaskSet | undefined> {
    const reloads = { query: readQuery('"reload config file"'), cameraIds: [cameraId] };
    const sets = await this.db.taskSet.findMany({
      where: { cameraId, since: { lte: new Date(time.getTime() + CONFIRMING_MS) } },
      orderBy: { since: 'desc' },
      take: MOST_SETS,
    });
    for (const [index, set] of sets.entries()) {
      const since = new Date(
        Math.max(set.since.getTime() - CONFIRMING_MS, sets[index + 1]?.since.getTime() ?? 0),
      );
      const [reload] = await this.store.reader.newest({ ...reloads, since, until: set.since }, 1);
      const loadedAt = reload ? new Date(reload.time) : set.since;
      if (loadedAt <= time) return { ...set, since: loadedAt };
    }
    return undefined;
  }

  private async deployed(camera: Camera, time: Date): Promise<PastTasks> {
    const set = await this.setAt(camera, time);
    if (!set) return { since: new Date(0), files: [], secrets: [] };
    const files = await this.withBytes(
      set.files as unknown as FileOnRecord[],
      set.versions as Record<string, number>,
    );
    return { since: set.since, files, secrets: this.contents.secretsOf(set) };
  }

  private async withBytes(listed: FileOnRecord[], versions: Record<string, number>): Promise<PastFile[]> {
    const contents = await this.contents.load(listed.map(({ sha256 }) => sha256));
    const numbers = new Map(Object.entries(versions));
    return listed.flatMap(({ name, template, sha256 }) => {
      const bytes = contents.get(sha256);
      return bytes ? { name, bytes, template, version: numbers.get(template) ?? null } : [];
    });
  }
}
