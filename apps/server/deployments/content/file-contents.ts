import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { batched, Database, Periodic, Secrets, sha256, type Transaction } from '../../platform/index.ts';
import type { RenderedFile, RenderedTemplate } from '../../templates/index.ts';
import type { Content, StoredFile } from './content.ts';

const EXPIRY_PAUSE_MS = 3_600_000;

export function storedFileOf({ path, kind, bytes, executable }: RenderedFile): StoredFile {
  return { name: path, isTask: kind === 'task', sha256: sha256(bytes), executable };
}

/** Keeps the exact bytes of the files that cameras hold, held before a rollout, or ran at the time of a log line. */
@Injectable()
export class FileContents implements OnApplicationBootstrap {
  /** By hash. The map may hold more than was asked for, and lacks what was never kept. */
  readonly load = batched(async (requests: (readonly string[])[]): Promise<Map<string, Buffer>[]> => {
    const rows = await this.db.fileContent.findMany({
      where: { sha256: { in: [...new Set(requests.flat())] } },
    });
    const contents = new Map(
      rows.map((row) => [row.sha256, Buffer.from(this.secrets.unseal(row.sealedBase64), 'base64')]),
    );
    return requests.map(() => contents);
  });

  constructor(
    private readonly db: Database,
    private readonly secrets: Secrets,
    private readonly periodic: Periodic,
  ) {}

  onApplicationBootstrap(): void {
    this.periodic.sweep('expiring file contents', EXPIRY_PAUSE_MS, () => this.expire());
  }

  /** The record of a rendering. Its bytes are still to be kept. */
  contentOf({ files, secrets, inputs }: RenderedTemplate): Content {
    return {
      files: files.map(storedFileOf),
      sealedSecrets: secrets.length > 0 ? this.secrets.seal(JSON.stringify(secrets)) : null,
      sealedInputs: this.secrets.seal(JSON.stringify(inputs)),
    };
  }

  secretsOf(holder: { sealedSecrets: string | null } | null): string[] {
    return holder?.sealedSecrets ? (JSON.parse(this.secrets.unseal(holder.sealedSecrets)) as string[]) : [];
  }

  async keep(transaction: Transaction, files: readonly Buffer[]): Promise<void> {
    const contents = new Map([...new Set(files)].map((bytes) => [sha256(bytes), bytes]));
    if (contents.size === 0) return;
    const recent = await transaction.$queryRaw<{ sha256: string }[]>`
      SELECT sha256 FROM "FileContent"
      WHERE sha256 = ANY(${[...contents.keys()]}::text[]) AND "usedAt" > now() - interval '1 hour'`;
    for (const row of recent) contents.delete(row.sha256);
    if (contents.size === 0) return;
    const sealed = [...contents.values()].map((bytes) => this.secrets.seal(bytes.toString('base64')));
    // Renewing `usedAt` keeps expiry from deleting a content that is just coming back into use.
    await transaction.$executeRaw`
      INSERT INTO "FileContent" (sha256, "sealedBase64")
      SELECT * FROM unnest(${[...contents.keys()]}::text[], ${sealed}::text[]) ORDER BY 1
      ON CONFLICT (sha256) DO UPDATE SET "usedAt" = now()`;
  }

  async expire(): Promise<void> {
    await this.db.$executeRaw`
      DELETE FROM "FileContent" WHERE "usedAt" < now() - interval '1 day' AND sha256 IN (
        SELECT sha256 FROM "FileContent" EXCEPT
        SELECT jsonb_path_query(record, 'strict $.**.sha256', silent => true) #>> '{}' FROM (
          SELECT files AS record FROM "TaskSet"
          UNION ALL SELECT content FROM "Assignment"
          UNION ALL SELECT change FROM "Deployment") records)`;
  }
}
