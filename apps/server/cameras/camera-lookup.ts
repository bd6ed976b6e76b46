import { Injectable } from '@nestjs/common';
import { Database, type Camera } from '../platform/database/database.ts';
import { Problem } from '../platform/http/problem.ts';

/** Finds cameras for the other features. */
@Injectable()
export class CameraLookup {
  constructor(private readonly db: Database) {}

  async named(name: string): Promise<Camera> {
    const camera = await this.db.camera.findUnique({ where: { name } });
    if (!camera)
      throw new Problem(404, `No camera is named "${name}". "camfleet cameras list" shows them all.`);
    return camera;
  }
}
