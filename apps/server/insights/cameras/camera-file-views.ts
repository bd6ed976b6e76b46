import { posix } from 'node:path';
import { Injectable } from '@nestjs/common';
import { CameraError } from '#camera-client';
import type { CameraEvents, FileComparison } from '#contracts';
import { readTaskFile } from '#task-file';
import { AS_DEPLOYED, DesiredState, WITH_TODAYS_VALUES } from '../../deployments/index.ts';
import {
  asHeld,
  CameraActions,
  Drivers,
  readVerified,
  Refusal,
  type ReportedFiles,
} from '../../drivers/index.ts';
import { Problem, type Camera } from '../../platform/index.ts';
import { maskSecrets } from '../../templates/index.ts';
import { compareFiles } from './compare-files.ts';

/** Looking at a page must not repeat a refused login: more tries could lock the account. */
const DENIED =
  'The camera refused the last login, and camfleet does not contact it until you edit it or check it again.';

/** What one camera sees and holds. Nothing here changes it. */
@Injectable()
export class CameraFileViews {
  constructor(
    private readonly actions: CameraActions,
    private readonly drivers: Drivers,
    private readonly desiredState: DesiredState,
  ) {}

  async snapshot(camera: Camera): Promise<Buffer> {
    if (camera.reach === 'denied') throw new Problem(409, DENIED);
    return this.actions.snapshot(camera);
  }

  async files(found: Camera, withDiffs: boolean): Promise<FileComparison> {
    const camera = asHeld(found);
    const problems: string[] = [];
    const noted = (error: unknown): null => {
      if (!(error instanceof Refusal || error instanceof CameraError)) throw error;
      problems.push(error.message);
      return null;
    };
    const deployed = await this.desiredState.of(camera, AS_DEPLOYED);
    const today = await this.desiredState.of(camera, WITH_TODAYS_VALUES).catch(noted);
    const { owned } = deployed;
    const paths = [...(today?.files ?? []), ...owned].map(({ path }) => path);
    if (camera.reach === 'denied') problems.push(DENIED);
    const reported = camera.reach === 'denied' ? null : await this.read(camera, paths).catch(noted);
    const sides = {
      wanted: today?.files ?? null,
      deployed: deployed.files,
      secrets: (today ?? deployed).secrets,
      owned,
      reported,
    };
    const files = compareFiles({ ...sides, taskVersion: camera.taskVersion ?? undefined }, withDiffs);
    return { files, slots: reported && files.reduce((sum, { slots }) => sum + slots, 0), problems };
  }

  async events(camera: Camera): Promise<CameraEvents> {
    const { files, secrets } = await this.desiredState.of(camera, AS_DEPLOYED);
    const items = files
      .filter(({ isTask }) => isTask)
      .flatMap(({ path, bytes }) =>
        (readTaskFile(bytes).file?.events ?? []).map(({ id, description = '' }) => ({
          file: posix.basename(path),
          event: id,
          description: maskSecrets(description, secrets),
        })),
      );
    return { items };
  }

  private read(camera: Camera, paths: string[]): Promise<ReportedFiles> {
    return this.drivers.visit(camera, {}, (session) => readVerified(session, paths));
  }
}
